package io.varve.spark.data;

import io.varve.row.Columns;
import java.util.List;
import java.util.function.Predicate;
import org.apache.avro.Schema;

/** Makes Avro records from the fields of others. */
public final class RecordSchemas {
    private RecordSchemas() {}

    /** The fields whose real names are wanted. */
    public static List<Schema.Field> fields(Schema record, Predicate<String> wanted) {
        return record.getFields().stream()
                .filter(field -> wanted.test(Columns.name(field)))
                .toList();
    }

    /** A record with the name and properties of another, and copies of these fields. */
    public static Schema with(Schema like, List<Schema.Field> fields) {
        Schema record = named(like.getFullName(), fields);
        record.putAll(like);
        return record;
    }

    public static Schema named(String fullName, List<Schema.Field> fields) {
        return Schema.createRecord(
                fullName,
                null,
                null,
                false,
                fields.stream()
                        .map(field -> new Schema.Field(field, field.schema()))
                        .toList());
    }
}

package io.varve.connector.row;

import io.varve.connector.row.value.BadValueException;
import io.varve.converter.schema.SchemaCache;
import io.varve.row.schema.SchemaSize;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;

/** Finds the names of the fields of a record's key, which the table's log keeps. */
final class KeyNames {
    private static final int KEPT_SCHEMAS = 64;

    private final SchemaCache<List<String>> bySchema = new SchemaCache<>(
            KEPT_SCHEMAS, key -> checked(key.fields().stream().map(Field::name).toList()));

    /** Empty if the key has no fields. */
    List<String> of(SinkRecord record) {
        if (record.key() instanceof Struct struct) {
            return bySchema.get(struct.schema());
        }
        if (record.key() instanceof Map<?, ?> map && record.keySchema() == null) {
            return checked(map.keySet().stream().map(Objects::toString).sorted().toList());
        }
        return List.of();
    }

    private static List<String> checked(List<String> names) {
        long length = 0;
        for (String name : names) {
            length += name.length() + 1;
        }
        if (length > SchemaSize.MAX_NAME_LENGTH) {
            throw new BadValueException("the names of its key's fields have over " + SchemaSize.MAX_NAME_LENGTH
                    + " characters in all. Read keys with StringConverter, or use a smaller key.");
        }
        return names;
    }
}

package io.varve.upsert.batch;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.row.RowFields;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.Projection;
import io.varve.upsert.files.TableColumns;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntPredicate;
import org.apache.avro.Schema;

/** Takes some fields of a record, and writes them as a record of the table's types. It is for one thread. */
final class ColumnPicker {
    private final int[] fields;
    private final Schema copySchema;
    private final Projection.Step projection;
    private final AvroOutput picked = new AvroOutput();
    private final AvroInput in = new AvroInput();
    private final AvroOutput out = new AvroOutput();

    ColumnPicker(Schema record, List<Schema.Field> fields, Schema target) {
        this.fields = fields.stream().mapToInt(Schema.Field::pos).toArray();
        this.copySchema = schemaOf(record, fields);
        this.projection = Projection.of(copySchema, target);
    }

    static Schema schemaOf(Schema record, List<Schema.Field> fields) {
        return TableColumns.with(
                record,
                fields.stream()
                        .map(field -> storedName(field).equals(Columns.name(field))
                                ? field
                                : new Schema.Field(storedName(field), field.schema()))
                        .toList());
    }

    /** A column that was named like a change column gets its name back, unless the table uses that name itself. */
    static String storedName(Schema.Field field) {
        String name = ChangeColumns.unescape(Columns.name(field));
        return TableColumns.isSourceColumn(name.toLowerCase(Locale.ROOT)) ? name : Columns.name(field);
    }

    boolean anyField(IntPredicate test) {
        return Arrays.stream(fields).anyMatch(test);
    }

    Schema copySchema() {
        return copySchema;
    }

    /** The fields as they are, as a record of the {@link #copySchema}. The result is good until the next call. */
    AvroOutput copy(RowFields row) {
        picked.clear();
        row.copy(fields, picked);
        return picked;
    }

    /** The result is good until the next call. */
    AvroOutput pick(RowFields row) {
        copy(row);
        out.clear();
        projection.apply(in.reset(picked.array(), 0, picked.size()), out);
        return out;
    }
}

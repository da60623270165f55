package io.varve.upsert.batch;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.row.RowFields;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.Projection;
import io.varve.upsert.files.TableColumns;
import java.util.List;
import java.util.Locale;
import org.apache.avro.Schema;

/** Takes some fields of a record, and writes them as a record of the table's types. It is for one thread. */
final class ColumnPicker {
    private final int[] fields;
    private final Projection.Step projection;
    private final AvroOutput picked = new AvroOutput();
    private final AvroInput in = new AvroInput();
    private final AvroOutput out = new AvroOutput();

    ColumnPicker(Schema record, List<Schema.Field> fields, Schema target) {
        this.fields = fields.stream().mapToInt(Schema.Field::pos).toArray();
        this.projection = Projection.of(schemaOf(record, fields), target);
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

    /** The result is good until the next call. */
    AvroOutput pick(RowFields row) {
        picked.clear();
        for (int field : fields) {
            row.copy(field, picked);
        }
        out.clear();
        projection.apply(in.reset(picked.array(), 0, picked.size()), out);
        return out;
    }
}

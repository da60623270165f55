package io.varve.formats.read;

import io.varve.formats.RowReader;
import io.varve.row.Columns;
import io.varve.row.binary.Bytes;
import io.varve.row.binary.Cursor;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;

/** Some of the top-level columns of rows that have to be read whole. */
public final class ColumnSelection {
    private final Schema[] types;
    private final boolean[] wanted;
    private final Schema schema;

    public ColumnSelection(Schema row, Set<String> columns) {
        List<Schema.Field> fields = row.getFields();
        types = fields.stream().map(Schema.Field::schema).toArray(Schema[]::new);
        wanted = new boolean[types.length];
        fields.forEach(field -> wanted[field.pos()] = columns.contains(Columns.name(field)));
        schema = Schema.createRecord(
                row.getName() + "Selection",
                null,
                row.getNamespace(),
                false,
                fields.stream()
                        .filter(field -> wanted[field.pos()])
                        .map(field -> new Schema.Field(field, field.schema()))
                        .toList());
    }

    public RowReader apply(RowReader rows) {
        Cursor cursor = new Cursor();
        return new BufferedRows(schema, rows.hasTableSchema()) {
            @Override
            protected boolean read(Bytes row) throws IOException {
                if (!rows.next()) {
                    return false;
                }
                cursor.reset(rows.bytes(), rows.offset(), rows.length());
                for (int i = 0; i < types.length; i++) {
                    int start = cursor.position();
                    cursor.skip(types[i]);
                    if (wanted[i]) {
                        row.write(cursor.array(), start, cursor.position() - start);
                    }
                }
                return true;
            }

            @Override
            public void close() throws IOException {
                rows.close();
            }
        };
    }
}

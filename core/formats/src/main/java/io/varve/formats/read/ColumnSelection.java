package io.varve.formats.read;

import io.varve.formats.RowReader;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Skipper;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;

/** Some of the top-level columns of rows that have to be read whole. */
public final class ColumnSelection {
    private final Skipper[] types;
    private final boolean[] wanted;
    private final Schema schema;

    public ColumnSelection(Schema row, Set<String> columns) {
        List<Schema.Field> fields = row.getFields();
        types = Skipper.ofFields(row);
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
        AvroInput cursor = new AvroInput();
        return new BufferedRows(schema, rows.hasTableSchema()) {
            @Override
            protected boolean read(AvroOutput row) throws IOException {
                if (!rows.next()) {
                    return false;
                }
                cursor.reset(rows.bytes(), rows.offset(), rows.length());
                for (int i = 0; i < types.length; i++) {
                    int start = cursor.position();
                    types[i].skip(cursor);
                    if (wanted[i]) {
                        row.write(cursor.bytes(), start, cursor.position() - start);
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

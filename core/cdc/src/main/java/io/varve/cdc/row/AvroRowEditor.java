package io.varve.cdc.row;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.cdc.fold.RowEditor;
import io.varve.row.binary.AvroOutput;
import java.util.BitSet;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Edits rows that are Avro binary of the target's schema. It is for one thread. */
public final class AvroRowEditor implements RowEditor {
    private final RowFields fields;
    private final RowFields otherFields;
    private final AvroOutput out = new AvroOutput();
    private final Schema schema;
    private final int documentColumn;

    public AvroRowEditor(Schema schema, int documentColumn) {
        this.schema = schema;
        fields = new RowFields(schema);
        otherFields = new RowFields(schema);
        this.documentColumn = documentColumn;
    }

    @Override
    public byte[] copyColumns(byte[] row, byte[] other, BitSet columns) {
        fields.of(row);
        otherFields.of(other);
        out.clear();
        for (int i = 0; i < fields.count(); i++) {
            (columns.get(i) ? otherFields : fields).copy(i, out);
        }
        return out.toArray();
    }

    @Override
    public int documentColumn() {
        return documentColumn;
    }

    @Override
    public @Nullable String document(byte[] row) {
        return fields.of(row).text(documentColumn);
    }

    @Override
    public byte[] withDocument(byte[] row, String document) {
        fields.of(row);
        out.clear();
        for (int i = 0; i < fields.count(); i++) {
            if (i != documentColumn) {
                fields.copy(i, out);
                continue;
            }
            Schema type = schema.getFields().get(i).schema();
            if (type.isUnion()) {
                out.writeLong(type.getIndexNamed(Schema.Type.STRING.getName()));
            }
            out.writeBytes(document.getBytes(UTF_8));
        }
        return out.toArray();
    }
}

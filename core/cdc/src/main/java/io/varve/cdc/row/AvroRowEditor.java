package io.varve.cdc.row;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.fold.RowEditor;
import io.varve.cdc.mongo.DocumentColumns;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Edits rows that are Avro binary of the target's schema. It is for one thread. */
public final class AvroRowEditor implements RowEditor {
    private final RowFields fields;
    private final RowFields otherFields;
    private final AvroOutput out = new AvroOutput();
    private final Schema schema;
    private final int documentColumn;
    private final int rescuedColumn;

    /** Null unless the document's fields have columns of their own. */
    private final @Nullable DocumentColumns typedColumns;

    public AvroRowEditor(Schema schema, int documentColumn) {
        this.schema = schema;
        fields = new RowFields(schema);
        otherFields = new RowFields(schema);
        this.documentColumn = documentColumn;
        List<String> names = schema.getFields().stream().map(Columns::name).toList();
        rescuedColumn = names.indexOf(Columns.RESCUED);
        boolean typed = documentColumn >= 0 && names.get(documentColumn).equals(ChangeColumns.WHOLE_DOCUMENT);
        typedColumns = typed ? new DocumentColumns(schema) : null;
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
        Map<Integer, byte[]> changed = typedColumns == null
                ? Map.of(documentColumn, asText(document))
                : typedColumns.changedColumns(
                        Objects.requireNonNull(fields.text(documentColumn)), document, fields.text(rescuedColumn));
        out.clear();
        for (int i = 0; i < fields.count(); i++) {
            byte[] value = changed.get(i);
            if (value == null) {
                fields.copy(i, out);
            } else {
                out.write(value);
            }
        }
        return out.toArray();
    }

    private byte[] asText(String document) {
        out.clear();
        Schema type = schema.getFields().get(documentColumn).schema();
        if (type.isUnion()) {
            out.writeLong(type.getIndexNamed(Schema.Type.STRING.getName()));
        }
        out.writeBytes(document.getBytes(UTF_8));
        return out.toArray();
    }
}

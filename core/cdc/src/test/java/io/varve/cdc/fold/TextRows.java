package io.varve.cdc.fold;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.BitSet;
import java.util.TreeMap;
import org.bson.BsonDocument;

/** Rows of three text columns joined by bars. The last is a large value or a document, and is empty for NULL. */
final class TextRows implements RowEditor {
    static final int LARGE = 2;

    static byte[] row(String... columns) {
        return String.join("|", columns).getBytes(UTF_8);
    }

    /** The row, with a document's fields in the order of their names. */
    static String text(byte[] row) {
        String[] columns = columns(row);
        if (columns[LARGE].startsWith("{")) {
            columns[LARGE] = new TreeMap<>(BsonDocument.parse(columns[LARGE])).toString();
        }
        return String.join("|", columns);
    }

    @Override
    public byte[] copyColumns(byte[] row, byte[] other, BitSet copied) {
        String[] columns = columns(row);
        copied.stream().forEach(column -> columns[column] = columns(other)[column]);
        return row(columns);
    }

    @Override
    public int documentColumn() {
        return LARGE;
    }

    @Override
    public String document(byte[] row) {
        return columns(row)[LARGE].isEmpty() ? null : columns(row)[LARGE];
    }

    @Override
    public byte[] withDocument(byte[] row, String document) {
        return row(columns(row)[0], columns(row)[1], document);
    }

    private static String[] columns(byte[] row) {
        return new String(row, UTF_8).split("\\|", -1);
    }
}

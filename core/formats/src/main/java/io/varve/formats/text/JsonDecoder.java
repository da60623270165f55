package io.varve.formats.text;

import io.varve.common.BoundedCache;
import io.varve.formats.Compression;
import io.varve.formats.JsonStyle;
import io.varve.formats.RowReader;
import io.varve.formats.codec.Streams;
import io.varve.formats.read.BufferedRows;
import io.varve.formats.read.ColumnSelection;
import io.varve.formats.read.FormatDecoder;
import io.varve.formats.read.InputFile;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads JSON Lines, which carry no schema, as rows of the table's. */
public final class JsonDecoder implements FormatDecoder {
    private static final int READ_BYTES = 64 << 10;

    private final Schema schema;
    private final JsonScanner scanner;
    private final BoundedCache<Set<String>, ColumnSelection> selections = new BoundedCache<>(MAX_PLANS);

    public JsonDecoder(JsonStyle style, @Nullable Schema table) {
        Schema row = table == null ? Columns.jsonLines() : table;
        schema = row;
        scanner = new JsonScanner(
                style, Columns.isBare(row) ? row.getFields().get(0).schema() : row);
    }

    @Override
    public RowReader open(InputFile source, @Nullable Set<String> columns) throws IOException {
        Lines lines = new Lines(source);
        RowReader rows = new BufferedRows(schema, false) {
            @Override
            protected boolean read(AvroOutput row) throws IOException {
                if (!lines.next()) {
                    return false;
                }
                try {
                    scanner.scan(lines.line, row);
                } catch (IOException | RuntimeException e) {
                    throw new IOException("row " + lines.count + ": " + e.getMessage(), e);
                }
                return true;
            }

            @Override
            public void close() throws IOException {
                lines.close();
            }
        };
        return columns == null
                ? rows
                : selections
                        .get(columns, key -> new ColumnSelection(schema, key))
                        .apply(rows);
    }

    @Override
    public long count(InputFile source) throws IOException {
        try (Lines lines = new Lines(source)) {
            long count = 0;
            while (lines.next()) {
                count++;
            }
            return count;
        }
    }

    /** The lines of a file that are not empty. */
    private static final class Lines implements Closeable {
        private final InputStream in;
        private final byte[] buffer = new byte[READ_BYTES];
        private final AvroOutput line = new AvroOutput();
        private int position;
        private int limit;
        private long count;

        Lines(InputFile source) throws IOException {
            in = Streams.expand(Compression.ofFile(source.name()), source.stream());
        }

        boolean next() throws IOException {
            line.clear();
            while (limit >= 0) {
                int start = position;
                while (position < limit && buffer[position] != '\n' && buffer[position] != '\r') {
                    position++;
                }
                line.write(buffer, start, position - start);
                if (position == limit) {
                    limit = in.read(buffer);
                    position = 0;
                } else if (line.size() > 0) {
                    break;
                } else {
                    position++;
                }
            }
            count++;
            return line.size() > 0;
        }

        @Override
        public void close() throws IOException {
            in.close();
        }
    }
}

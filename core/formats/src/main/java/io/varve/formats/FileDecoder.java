package io.varve.formats;

import io.varve.common.Causes;
import io.varve.common.UserException;
import io.varve.formats.avro.AvroDecoder;
import io.varve.formats.parquet.read.ColumnVisitor;
import io.varve.formats.parquet.read.ParquetDecoder;
import io.varve.formats.read.FormatDecoder;
import io.varve.formats.read.InputFile;
import io.varve.formats.text.JsonDecoder;
import io.varve.row.Columns;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.avro.Schema;
import org.apache.parquet.format.SchemaElement;
import org.jspecify.annotations.Nullable;

/**
 * Reads a table's files on one thread, several at once if need be. It keeps a plan for each schema that it meets, so
 * use one decoder for many files.
 *
 * <p>Varve's own files, of any age, give rows that a {@link RowWriter} takes under the table's current schema. A
 * Parquet file from another writer is read in the table's types where they differ only in spelling (INT96 or another
 * unit for a timestamp, text for an enum, an optional column that the table requires); its other columns keep their
 * own types, so merge the rows' schema before writing them.
 */
public final class FileDecoder {
    private final FormatDecoder decoder;

    private FileDecoder(FormatDecoder decoder) {
        this.decoder = decoder;
    }

    /**
     * A decoder for files of the options' format, whichever codec each has.
     *
     * @param tableSchema null to read each file as it is; a JSON line is then one {@link Columns#JSON} value
     * @throws UserException for bytes files, whose rows cannot be told apart: they can only be joined
     */
    public static FileDecoder of(FileOptions options, @Nullable Schema tableSchema) {
        return new FileDecoder(
                switch (options.format()) {
                    case PARQUET -> new ParquetDecoder(tableSchema);
                    case AVRO -> new AvroDecoder(tableSchema);
                    case JSON -> new JsonDecoder(options.jsonStyle(), tableSchema);
                    case BYTES ->
                        throw new UserException(
                                "A bytes file does not mark where its rows end, so they cannot be read back");
                });
    }

    /**
     * Reads a file's footer or header, and leaves its rows until they are asked for.
     *
     * @param name the file's name or path: errors give it, and a JSON file's codec is known by its suffix
     */
    public RowReader open(SeekableByteChannel channel, String name) throws IOException {
        return open(channel, name, null);
    }

    /** Reads only those of the top-level columns with these {@link Columns#name}s that the file has; null for all. */
    public RowReader open(SeekableByteChannel channel, String name, @Nullable Set<String> columns) throws IOException {
        InputFile source = new InputFile(channel, name);
        try {
            return new Guarded(decoder.open(source, columns == null ? null : Set.copyOf(columns)), source);
        } catch (IOException | RuntimeException e) {
            throw classify(source, e);
        }
    }

    /** The number of rows, without decoding them: from Parquet's footer, Avro's block headers or JSON's lines. */
    public long count(SeekableByteChannel channel, String name) throws IOException {
        InputFile source = new InputFile(channel, name);
        try {
            return decoder.count(source);
        } catch (IOException | RuntimeException e) {
            throw classify(source, e);
        }
    }

    /** A failed read may work when tried again, so it must not pass for damage, however a codec has wrapped it. */
    private static IOException classify(InputFile source, Exception cause) {
        Exception failure = source.failure();
        if (failure instanceof RuntimeException unchecked) {
            throw unchecked;
        }
        if (failure instanceof IOException read) {
            return read;
        }
        return Causes.find(cause, UnsupportedFileException.class)
                .<IOException>map(unsupported -> new UnsupportedFileException(source.name(), unsupported))
                .orElseGet(() -> new DamagedFileException(source.name(), cause));
    }

    private record Guarded(RowReader rows, InputFile source) implements RowReader {
        @Override
        public Schema schema() {
            return rows.schema();
        }

        @Override
        public boolean hasTableSchema() {
            return rows.hasTableSchema();
        }

        @Override
        public Optional<String> lossOnRewrite() {
            return rows.lossOnRewrite();
        }

        @Override
        public boolean next() throws IOException {
            try {
                return rows.next();
            } catch (IOException | RuntimeException e) {
                throw classify(source, e);
            }
        }

        @Override
        public long skipGroup(Predicate<FileSummary> unwanted) throws IOException {
            try {
                return rows.skipGroup(unwanted);
            } catch (IOException | RuntimeException e) {
                throw classify(source, e);
            }
        }

        @Override
        public void select(long[] positions) {
            rows.select(positions);
        }

        @Override
        public boolean hasColumns(List<SchemaElement> elements) {
            return rows.hasColumns(elements);
        }

        @Override
        public boolean nextColumns(ColumnVisitor visitor) throws IOException {
            try {
                return rows.nextColumns(visitor);
            } catch (IOException | RuntimeException e) {
                throw classify(source, e);
            }
        }

        @Override
        public byte[] bytes() {
            return rows.bytes();
        }

        @Override
        public int offset() {
            return rows.offset();
        }

        @Override
        public int length() {
            return rows.length();
        }

        @Override
        public void close() throws IOException {
            rows.close();
        }
    }
}

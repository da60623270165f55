package io.varve.formats.parquet.read;

import io.varve.formats.parquet.LeafColumn;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.parquet.VersionParser.ParsedVersion;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type.Repetition;
import org.jspecify.annotations.Nullable;

/** A position among one column's values, which parquet-java decodes. Unlike its reader, this knows where they end. */
public final class ColumnCursor {
    /** Values are pulled from the reader, so it never pushes one here. */
    private static final PrimitiveConverter UNUSED = new PrimitiveConverter() {};

    /** The current value's levels. Past the end they are -1 and 0. */
    int definition;

    int repetition;

    private final LeafColumn column;
    private final ColumnReader reader;
    private long left;

    /** @param writer tells parquet-java which known faults of the file's writer to allow for */
    ColumnCursor(LeafColumn column, PageReader pages, @Nullable ParsedVersion writer) throws IOException {
        this.column = column;
        this.left = pages.getTotalValueCount();
        try {
            reader = new ColumnReaderImpl(descriptor(column), pages, UNUSED, writer);
        } catch (RuntimeException e) {
            throw named(e);
        }
        readLevels();
    }

    private static ColumnDescriptor descriptor(LeafColumn column) {
        SchemaElement element = column.element();
        PrimitiveTypeName physical = element.getType() == Type.BYTE_ARRAY
                ? PrimitiveTypeName.BINARY
                : PrimitiveTypeName.valueOf(element.getType().name());
        return new ColumnDescriptor(
                column.path().toArray(String[]::new),
                new PrimitiveType(Repetition.OPTIONAL, physical, element.getType_length(), element.getName()),
                column.repetition(),
                column.definition());
    }

    public int definition() {
        return definition;
    }

    public int repetition() {
        return repetition;
    }

    String name() {
        return String.join(".", column.path());
    }

    /** The reader, from which to take the current value before calling {@link #advance}. */
    public ColumnReader value() throws IOException {
        if (definition != column.definition()) {
            throw new IOException("column '" + name() + "' has fewer values than its rows need");
        }
        return reader;
    }

    public void advance() throws IOException {
        if (--left <= 0) {
            definition = -1;
            repetition = 0;
            return;
        }
        try {
            reader.consume();
        } catch (RuntimeException e) {
            throw named(e);
        }
        readLevels();
    }

    /** Throws if the column has no further row. */
    public void requireRow() throws IOException {
        if (definition < 0) {
            throw new IOException("column '" + name() + "' ends before its row group does");
        }
    }

    /** Moves past so many rows. */
    public void skipRows(long rows) throws IOException {
        for (long row = 0; row < rows; row++) {
            requireRow();
            do {
                if (definition == column.definition()) {
                    reader.skip();
                }
                advance();
            } while (repetition > 0);
        }
    }

    private void readLevels() {
        definition = reader.getCurrentDefinitionLevel();
        repetition = reader.getCurrentRepetitionLevel();
    }

    private IOException named(RuntimeException failure) {
        Exception cause = failure instanceof UncheckedIOException unchecked ? unchecked.getCause() : failure;
        return new IOException("column '" + name() + "': " + (cause == null ? failure : cause).getMessage(), failure);
    }
}

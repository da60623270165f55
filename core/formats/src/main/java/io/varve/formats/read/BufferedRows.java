package io.varve.formats.read;

import io.varve.formats.RowReader;
import io.varve.row.binary.AvroOutput;
import java.io.IOException;
import org.apache.avro.Schema;

/** A reader that has to put each row together. */
public abstract class BufferedRows implements RowReader {
    private final Schema schema;
    private final boolean hasTableSchema;
    private final AvroOutput row = new AvroOutput();

    protected BufferedRows(Schema schema, boolean hasTableSchema) {
        this.schema = schema;
        this.hasTableSchema = hasTableSchema;
    }

    /** Appends the next row to an empty buffer, or returns false at the end. */
    protected abstract boolean read(AvroOutput row) throws IOException;

    @Override
    public final Schema schema() {
        return schema;
    }

    @Override
    public final boolean hasTableSchema() {
        return hasTableSchema;
    }

    @Override
    public final boolean next() throws IOException {
        row.clear();
        return read(row);
    }

    @Override
    public final byte[] bytes() {
        return row.array();
    }

    @Override
    public final int offset() {
        return 0;
    }

    @Override
    public final int length() {
        return row.size();
    }
}

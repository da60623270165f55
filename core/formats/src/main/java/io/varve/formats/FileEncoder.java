package io.varve.formats;

import io.varve.formats.avro.AvroEncoder;
import io.varve.formats.parquet.write.ParquetEncoder;
import io.varve.formats.text.TextEncoder;
import io.varve.row.schema.SchemaConflictException;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.avro.Schema;

/**
 * Writes a table's files, one after another on one thread. It keeps its buffers and a plan for each row schema from
 * file to file, so use one encoder for many files, and drop it to free them.
 */
public interface FileEncoder {

    /** Throws a {@link SchemaConflictException} if the format cannot hold the schema, as Parquet a recursive one. */
    static FileEncoder of(FileOptions options, Schema tableSchema) {
        return switch (options.format()) {
            case PARQUET -> new ParquetEncoder(options, tableSchema);
            case AVRO -> new AvroEncoder(options, tableSchema);
            case JSON, BYTES -> new TextEncoder(options, tableSchema);
        };
    }

    /** Starts a file. The writer before it must have been finished or closed. */
    RowWriter open(OutputStream out) throws IOException;
}

package io.varve.spark.codec;

import io.varve.row.binary.AvroInput;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.InternalRow;

/** Turns a table's rows of Avro binary into Spark's internal rows, with the types of {@link SparkTypes}. */
public final class SparkRowDecoder {
    private final ValueReader reader;

    /** Gives the named columns, in that order, and skips the rest. A name that the schema lacks is left NULL. */
    public SparkRowDecoder(Schema schema, List<String> columns) {
        reader = ValueReaders.forColumns(schema, columns);
    }

    /** Returns a new row, which shares nothing with {@code bytes}: its strings are views of one copy of them. */
    public InternalRow decode(byte[] bytes, int offset, int length) {
        AvroInput in = new AvroInput(Arrays.copyOfRange(bytes, offset, offset + length), 0);
        return (InternalRow) Objects.requireNonNull(reader.read(in));
    }
}

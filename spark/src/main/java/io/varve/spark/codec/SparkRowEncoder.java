package io.varve.spark.codec;

import io.varve.common.UserException;
import io.varve.row.BadDataException;
import io.varve.row.binary.AvroOutput;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.StructType;

/** Turns Spark's internal rows into a table's rows of Avro binary. For one thread. */
public final class SparkRowEncoder {
    private final AvroOutput out = new AvroOutput();
    private final ValueWriters.Writer writer;

    /**
     * Each field of {@code schema} takes the column of its name; other columns are left out.
     *
     * @param schema what {@link AvroTypes} gives for the columns, or one that {@link SparkTypes} maps to them
     * @throws UserException if a column's type does not fit its field
     */
    public SparkRowEncoder(StructType columns, Schema schema) {
        try {
            writer = ValueWriters.record(columns, schema, true);
        } catch (BadDataException e) {
            throw misfit(e);
        }
    }

    /**
     * Returns the row in a new array.
     *
     * @throws UserException if the schema cannot hold a value, naming its column
     */
    public byte[] encode(InternalRow row) {
        out.clear();
        try {
            writer.write(new GenericInternalRow(new Object[] {row}), 0, out);
        } catch (BadDataException e) {
            throw misfit(e);
        }
        return out.toArray();
    }

    private static UserException misfit(BadDataException cause) {
        return new UserException("The rows do not fit the table's schema: " + cause.getMessage() + ".", cause);
    }
}

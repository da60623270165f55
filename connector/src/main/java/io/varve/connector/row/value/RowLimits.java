package io.varve.connector.row.value;

import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.SchemaMerge;

/** How large one row may be, and what a record that is larger is told. */
public final class RowLimits {
    public static final int MAX_ROW_BYTES = 64 << 20;
    public static final int MAX_DEPTH = AvroInput.MAX_DEPTH;
    public static final int MAX_COLUMNS = SchemaMerge.MAX_COLUMNS;

    /** A buffer keeps this much room between rows, so that many tables' buffers cannot fill the heap. */
    public static final int KEPT_BYTES = 16 << 10;

    /** Above Postgres's own limit of 131,072 digits before the point and 16,383 after it. */
    public static final int MAX_DIGITS = 150_000;

    private RowLimits() {}

    /** A buffer that refuses to hold more than a row may. */
    public static AvroOutput newBuffer() {
        return new AvroOutput(
                MAX_ROW_BYTES,
                () -> BadValueException.ofRow("the row is larger than the limit of " + (MAX_ROW_BYTES >> 20)
                        + " MiB. Drop the large field with a transform, or keep it outside Kafka."));
    }

    public static BadValueException tooDeep() {
        return new BadValueException(
                "it is nested more than " + MAX_DEPTH + " levels deep. Flatten it, or send the deep part as text.");
    }

    public static BadValueException tooWide() {
        return new BadValueException("the row has over " + MAX_COLUMNS + " columns, nested ones included."
                + " Where an object's keys are data, make it json or a map in column.types.");
    }
}

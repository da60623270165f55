package io.varve.smt.row;

import io.varve.converter.struct.TrailingFields;
import io.varve.row.binary.AvroOutput;
import io.varve.smt.envelope.Operation;
import io.varve.smt.envelope.SourceBlock;
import java.util.Date;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The change columns of an event that has all of its row and no old key, as nearly all have. They are read from the
 * event's {@code source} when they are asked for, and Varve's sink has them written straight into its row.
 */
public record OrdinaryChange(Operation op, SourceBlock block, Object source) implements AddedValues, TrailingFields {
    // The places of the columns, as TableRows declares them.
    private static final int OP = 0;
    private static final int DELETED = 1;
    private static final int SOURCE_TS = 2;
    private static final int POSITION = 3;
    private static final int UNCHANGED = 4;
    private static final int OLD_KEY = 5;

    /** Avro's byte for a length or a branch of 1. */
    private static final int ONE = 2;

    /** The year 10889. The sink has rules for times that are far later, or far earlier than 1970. */
    private static final long LAST_ORDINARY_MILLI = 1L << 48;

    @Override
    public @Nullable Object get(int index) {
        return switch (index) {
            case OP -> op.code();
            case DELETED -> op == Operation.DELETE;
            case SOURCE_TS -> sourceTime();
            case POSITION -> block.position(source, op);
            case UNCHANGED -> List.of();
            default -> null;
        };
    }

    @SuppressWarnings("JavaUtilDate") // Connect's times are Dates
    private @Nullable Date sourceTime() {
        Long millis = block.millis(source);
        return millis == null ? null : new Date(millis);
    }

    @Override
    public boolean makesMutableCopy(int index) {
        return index == SOURCE_TS;
    }

    @Override
    public int count() {
        return OLD_KEY + 1;
    }

    @Override
    public boolean writeTo(AvroOutput out) {
        long millis = block.millis(source, -1);
        if (millis < 0 || millis > LAST_ORDINARY_MILLI) {
            return false;
        }
        // The operation as text of one letter, whether it deletes, and the branch of a time that is not NULL.
        out.writeIntLE(ONE | op.code().charAt(0) << 8 | (op == Operation.DELETE ? 1 : 0) << 16 | ONE << 24);
        out.writeLong(millis);
        boolean written = block.writePosition(source, op, out);
        // An empty list of unchanged columns, and NULL for the old key.
        out.write(0);
        out.write(0);
        return written;
    }
}

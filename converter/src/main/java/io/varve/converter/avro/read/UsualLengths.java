package io.varve.converter.avro.read;

import io.varve.row.binary.FieldPattern;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the {@link FieldPattern} of one type of record while most records match it, and otherwise looks for a new one now
 * and then. Threads may share it without a lock: any pattern is safe to try, and a lost count only delays a change.
 */
final class UsualLengths {
    /** A pattern is dropped once more than about one record in five misses it. */
    private static final int COST_OF_A_MISS = 4;

    private static final int MOST_CREDIT = 64;
    private static final int RECORDS_BETWEEN_TRIES = 4096;

    private @Nullable FieldPattern pattern;

    /** With a pattern, what is left to pay for misses. With none, the records until the next try. */
    private int credit;

    @Nullable
    FieldPattern pattern() {
        return pattern;
    }

    void matched() {
        if (credit < MOST_CREDIT) {
            credit++;
        }
    }

    /** Takes note of a record that has been checked field by field. */
    void missed(int[] steps, byte[] bytes, int[] slots, int base) {
        credit -= pattern == null ? 1 : COST_OF_A_MISS;
        if (credit < 0) {
            FieldPattern next = pattern == null ? FieldPattern.of(steps, bytes, slots, base) : null;
            pattern = next;
            credit = next == null ? RECORDS_BETWEEN_TRIES : MOST_CREDIT;
        }
    }
}

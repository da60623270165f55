package io.varve.connector.row.value;

import java.math.BigDecimal;
import java.math.MathContext;

/** Tells whether floating point keeps a number. */
public final class ExactNumbers {
    private static final long LARGEST_SURE = 1L << 53;

    private ExactNumbers() {}

    /** Whether a double is sure to hold this number and its neighbours. */
    public static boolean isSmall(long number) {
        return number >= -LARGEST_SURE && number <= LARGEST_SURE;
    }

    /** Whether {@code stored} reads back as {@code number}, to as many digits as that has: 0.1 does, 2^53 + 1 does not. */
    public static boolean readsBack(double stored, BigDecimal number) {
        if (!Double.isFinite(stored)) {
            return false;
        }
        // The second test is for round numbers such as 25000000000000000000000, whose zeros are no measured digits.
        return new BigDecimal(stored).round(new MathContext(number.precision())).compareTo(number) == 0
                || BigDecimal.valueOf(stored).compareTo(number) == 0;
    }
}

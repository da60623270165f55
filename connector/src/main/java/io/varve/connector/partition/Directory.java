package io.varve.connector.partition;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A directory seen before, with those below it by the number or the value that leads there. */
final class Directory {
    private static final long[] NO_NUMBERS = {0};
    private static final @Nullable Directory[] NO_CHILDREN = {null};

    final String path;

    /** Whether the store is known to take the path. */
    boolean fitsStore;

    // An open-addressed table, since a Map would box the number of every look-up.
    private long[] numbers = NO_NUMBERS;
    private @Nullable Directory[] byNumber = NO_CHILDREN;
    private int numbered;

    private @Nullable Map<@Nullable Object, Directory> byValue;

    Directory(String path) {
        this.path = path;
    }

    @Nullable
    Directory atNumber(long number) {
        return byNumber[slot(number)];
    }

    void putNumber(long number, Directory child) {
        if (2 * ++numbered > byNumber.length) {
            long[] oldNumbers = numbers;
            @Nullable Directory[] oldChildren = byNumber;
            numbers = new long[4 * oldNumbers.length];
            byNumber = new Directory[numbers.length];
            for (int i = 0; i < oldNumbers.length; i++) {
                if (oldChildren[i] != null) {
                    store(oldNumbers[i], oldChildren[i]);
                }
            }
        }
        store(number, child);
    }

    @Nullable
    Directory atValue(@Nullable Object value) {
        return byValue == null ? null : byValue.get(value);
    }

    void putValue(@Nullable Object value, Directory child) {
        if (byValue == null) {
            byValue = new HashMap<>(4);
        }
        byValue.put(value, child);
    }

    private void store(long number, @Nullable Directory child) {
        int slot = slot(number);
        numbers[slot] = number;
        byNumber[slot] = child;
    }

    private int slot(long number) {
        int mask = numbers.length - 1;
        int slot = (int) ((number * 0x9E3779B97F4A7C15L) >>> 40) & mask;
        while (byNumber[slot] != null && numbers[slot] != number) {
            slot = (slot + 1) & mask;
        }
        return slot;
    }
}

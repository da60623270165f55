package io.varve.row.binary;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Checks the last fields of a record all at once, if each is as long as in a record that was checked before. That holds
 * for most of a Debezium envelope: its {@code source} and its times differ in their values and seldom in their lengths.
 * It refuses nothing. Fields that do not match are checked one by one.
 */
public final class FieldPattern {
    /** Fewer are as quick to check one by one. */
    private static final int FEWEST_FIELDS = 4;

    private final int firstField;

    /** Where each field starts and the last one ends, counted from the start of the first. */
    private final int[] offsets;

    /** For each word, the bits that {@link QuickCheck} goes by and then their values. The last word ends with the fields. */
    private final long[] words;

    private FieldPattern(int firstField, int[] offsets, long[] words) {
        this.firstField = firstField;
        this.offsets = offsets;
        this.words = words;
    }

    /**
     * The pattern of a checked record's last fields, as far back as {@link QuickCheck} is sure of them. Null if that is too
     * little.
     *
     * @param slots has from {@code base} on where each field starts, and then where the last one ends
     */
    public static @Nullable FieldPattern of(int[] steps, byte[] bytes, int[] slots, int base) {
        int first = steps.length;
        while (first > 0 && QuickCheck.end(steps[first - 1], bytes, slots[base + first - 1]) != QuickCheck.UNSURE) {
            first--;
        }
        int start = slots[base + first];
        int length = slots[base + steps.length] - start;
        if (steps.length - first < FEWEST_FIELDS || length < Long.BYTES) {
            return null;
        }
        int[] offsets = Arrays.stream(slots, base + first, base + steps.length + 1)
                .map(slot -> slot - start)
                .toArray();
        byte[] bits = new byte[length];
        for (int i = 0; i + 1 < offsets.length; i++) {
            QuickCheck.markDecidingBits(steps[first + i], bits, offsets[i], offsets[i + 1] - offsets[i]);
        }
        long[] words = new long[(length + Long.BYTES - 1) / Long.BYTES * 2];
        for (int i = 0; i < words.length; i += 2) {
            int at = Math.min(i / 2 * Long.BYTES, length - Long.BYTES);
            words[i] = Bytes.longAt(bits, at);
            words[i + 1] = Bytes.longAt(bytes, start + at);
        }
        return new FieldPattern(first, offsets, words);
    }

    public int firstField() {
        return firstField;
    }

    /** Whether the fields match, starting where the slot of the first says. If so, it fills the slots behind that one. */
    public boolean matches(byte[] bytes, int[] slots, int base) {
        int first = base + firstField;
        int start = slots[first];
        int length = offsets[offsets.length - 1];
        if (length > bytes.length - start) {
            return false;
        }
        int last = words.length - 2;
        long differences = (Bytes.longAt(bytes, start + length - Long.BYTES) ^ words[last + 1]) & words[last];
        for (int i = 0, at = start; i < last; i += 2, at += Long.BYTES) {
            differences |= (Bytes.longAt(bytes, at) ^ words[i + 1]) & words[i];
        }
        if (differences != 0) {
            return false;
        }
        for (int i = 1; i < offsets.length; i++) {
            slots[first + i] = start + offsets[i];
        }
        return true;
    }
}

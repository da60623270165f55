package io.varve.cdc.fold;

import java.io.Serializable;
import java.util.Arrays;

/** The values that identify a row, as bytes. Checkpoints store the component under this name. */
@SuppressWarnings("ArrayRecordComponent") // It has its own equals and hashCode.
public record RowKey(byte[] bytes) implements Comparable<RowKey>, Serializable {
    /** The key of a row whose key columns are all NULL. No key is less. */
    public static final RowKey EMPTY = new RowKey(new byte[0]);

    @Override
    public int compareTo(RowKey other) {
        return Arrays.compareUnsigned(bytes, other.bytes);
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof RowKey key && Arrays.equals(bytes, key.bytes);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(bytes);
    }
}

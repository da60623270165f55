package io.varve.converter.json;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Finds a record's embedded schema by the record's first bytes, without parsing them.
 *
 * <p>A prefix runs from the start of a record to the comma behind its schema. No such prefix starts another, since
 * each ends with the first whole value. So if a record starts with one, it is the greatest that sorts before the record.
 */
final class SchemaPrefixes {
    private static final int MAX_BYTES = 32 << 20;

    record Known(int length, PayloadType type) {}

    private final TreeMap<byte[], Known> known = new TreeMap<>(Arrays::compare);
    private final int capacity;
    private long bytes;

    SchemaPrefixes(int capacity) {
        this.capacity = capacity;
    }

    synchronized @Nullable Known find(byte[] record) {
        Map.Entry<byte[], Known> before = known.floorEntry(record);
        if (before == null) {
            return null;
        }
        int length = before.getKey().length;
        return length <= record.length && Arrays.equals(before.getKey(), 0, length, record, 0, length)
                ? before.getValue()
                : null;
    }

    /** When it is full, it forgets all: the schemas that are still in use come back with their next record. */
    synchronized Known add(byte[] prefix, PayloadType type) {
        if (known.size() >= capacity || bytes + prefix.length > MAX_BYTES) {
            known.clear();
            bytes = 0;
        }
        Known added = new Known(prefix.length, type);
        known.put(prefix, added);
        bytes += prefix.length;
        return added;
    }
}

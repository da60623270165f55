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
    private Map.@Nullable Entry<byte[], Known> last;

    SchemaPrefixes(int capacity) {
        this.capacity = capacity;
    }

    synchronized @Nullable Known find(byte[] record) {
        // Records come in runs of one schema, and a search compares a long prefix several times.
        if (last != null && starts(record, last.getKey())) {
            return last.getValue();
        }
        Map.Entry<byte[], Known> before = known.floorEntry(record);
        if (before == null || !starts(record, before.getKey())) {
            return null;
        }
        last = before;
        return before.getValue();
    }

    private static boolean starts(byte[] record, byte[] prefix) {
        return prefix.length <= record.length && Arrays.equals(prefix, 0, prefix.length, record, 0, prefix.length);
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

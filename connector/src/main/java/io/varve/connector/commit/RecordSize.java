package io.varve.connector.commit;

import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Map;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** Estimates the heap that a record takes, with the Kafka bytes that Connect keeps for the dead letter queue. */
final class RecordSize {
    private static final int RECORD_BYTES = 1024;
    private static final int VALUE_BYTES = 48;

    /** Past the depth at which records are refused, and short of what the stack takes. */
    private static final int MAX_DEPTH = 200;

    private RecordSize() {}

    static long of(SinkRecord record) {
        long bytes = RECORD_BYTES + of(record.key(), 0) + of(record.value(), 0);
        for (Header header : record.headers()) {
            bytes += of(header.value(), 0);
        }
        return bytes;
    }

    private static long of(@Nullable Object value, int depth) {
        long bytes = VALUE_BYTES;
        if (value instanceof String text) {
            bytes += 2L * text.length();
        } else if (value instanceof byte[] array) {
            bytes += 2L * array.length;
        } else if (value instanceof ByteBuffer buffer) {
            bytes += 2L * buffer.remaining();
        } else if (depth < MAX_DEPTH && value instanceof Collection<?> items) {
            bytes += items.stream().mapToLong(item -> of(item, depth + 1)).sum();
        } else if (depth < MAX_DEPTH && value instanceof Map<?, ?> map) {
            bytes += of(map.keySet(), depth) + of(map.values(), depth);
        } else if (depth < MAX_DEPTH && value instanceof Struct struct) {
            bytes += struct.schema().fields().stream()
                    .mapToLong(field -> of(struct.get(field), depth + 1))
                    .sum();
        }
        return bytes;
    }
}

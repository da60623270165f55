package io.varve.benchmarks.harness;

import io.varve.registry.embedded.EmbeddedRegistry;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The first records of a workload, in memory. Later offsets repeat them. */
public final class Messages {
    private static final int DISTINCT = 50_000;

    private final String topic;
    private final Encoding encoding;
    private final List<byte[]> keys = new ArrayList<>();
    private final List<byte[]> values = new ArrayList<>();

    public Messages(String topic, Workload workload, EmbeddedRegistry registry) {
        this.topic = topic;
        encoding = workload.encoding();
        RecordMaker maker = new RecordMaker(topic, workload, registry, 0);
        Checksum unused = new Checksum(workload);
        for (int row = 0; row < DISTINCT; row++) {
            byte[] key = maker.key(row);
            if (key != null) {
                keys.add(key);
            }
            values.add(maker.value(row, unused));
        }
    }

    String topic() {
        return topic;
    }

    Encoding encoding() {
        return encoding;
    }

    boolean inEnvelopes() {
        return !keys.isEmpty();
    }

    /** A new array each time, as a consumer makes. */
    byte @Nullable [] key(long offset) {
        return keys.isEmpty() ? null : keys.get((int) (offset % DISTINCT)).clone();
    }

    byte[] value(long offset) {
        return values.get((int) (offset % DISTINCT)).clone();
    }
}

package io.varve.benchmarks.harness;

import io.varve.embedded.Broker;
import io.varve.embedded.Wait;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * A stretch of a topic that holds a workload.
 *
 * @param first how many records the topic has before it
 * @param bytes of keys and values
 */
public record Backlog(
        String topic, int partitions, Workload workload, long first, long records, long bytes, Checksum checksum) {
    private static final String LARGEST = "80000000";

    static Backlog fill(
            Broker broker, EmbeddedRegistry registry, String topic, int partitions, Workload workload, long records) {
        broker.createTopic(
                topic,
                partitions,
                Map.of("message.timestamp.after.max.ms", Long.toString(Long.MAX_VALUE), "max.message.bytes", LARGEST));
        return new Backlog(topic, partitions, workload, 0, 0, 0, new Checksum(workload))
                .next(broker, registry, records);
    }

    /** How many records the topic has up to its end. */
    public long end() {
        return first + records;
    }

    Backlog next(Broker broker, EmbeddedRegistry registry, long count) {
        RecordMaker maker = new RecordMaker(topic, workload, registry, end());
        Checksum sums = new Checksum(workload);
        long total = 0;
        try (Producer<byte[], byte[]> producer =
                broker.producer(Map.of("linger.ms", "200", "max.request.size", LARGEST, "buffer.memory", LARGEST))) {
            for (long row = end(); row < end() + count; row++) {
                byte[] key = maker.key(row);
                byte[] value = maker.value(row, sums);
                total += value.length + (key == null ? 0 : key.length);
                Future<?> sent = producer.send(
                        new ProducerRecord<>(topic, (int) (row % partitions), Workload.millis(row), key, value));
                if (row == end() + count - 1) {
                    Wait.result(sent);
                }
            }
        }
        return new Backlog(topic, partitions, workload, end(), count, total, sums);
    }
}

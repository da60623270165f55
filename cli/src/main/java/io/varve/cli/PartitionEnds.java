package io.varve.cli;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/** Finds where a partition's records end, which may be before its end offset. */
public final class PartitionEnds {
    private PartitionEnds() {}

    /** A consumer that joins no group and commits nothing, for the caller to close. */
    public static Consumer<byte[], byte[]> newConsumer(Map<String, Object> clientSettings) {
        Map<String, Object> settings = new HashMap<>(clientSettings);
        settings.keySet().removeAll(Set.of("group.id", "group.instance.id"));
        settings.put("auto.offset.reset", "earliest");
        settings.put("fetch.max.wait.ms", "10");
        return new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    /**
     * The offset after the last record from {@code start} to {@code end}; {@code start} if there is none. A partition may
     * end in transaction markers and aborted records, which no sink gets to acknowledge.
     */
    public static long afterLastRecord(
            Consumer<byte[], byte[]> consumer, TopicPartition partition, long start, long end) {
        consumer.assign(List.of(partition));
        long found = start;
        long searchedFrom = end;
        for (long window = 2; found == start && searchedFrom > start; window *= 8) {
            long limit = searchedFrom;
            searchedFrom = Math.max(start, limit - window);
            consumer.seek(partition, searchedFrom);
            while (consumer.position(partition) < limit) {
                for (ConsumerRecord<?, ?> record : consumer.poll(Duration.ofMillis(100))) {
                    found = record.offset() < end ? record.offset() + 1 : found;
                }
            }
        }
        return found;
    }
}

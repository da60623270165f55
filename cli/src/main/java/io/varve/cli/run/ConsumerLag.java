package io.varve.cli.run;

import io.varve.cli.PartitionEnds;
import io.varve.common.UserException;
import io.varve.embedded.Wait;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownMemberIdException;

/**
 * The records that a sink's topics held at one moment. The sink acknowledges a record only once it is published, so the
 * consumer group's offsets tell how many are left.
 */
final class ConsumerLag {
    private final Admin admin;
    private final String group;
    private final Map<TopicPartition, Long> starts;
    private final Map<TopicPartition, Long> ends = new HashMap<>();

    ConsumerLag(EmbeddedSinkConfig sink, Admin admin, Map<String, String> clientSettings) {
        this.admin = admin;
        this.group = sink.group();
        Map<String, Object> settings = new HashMap<>(clientSettings);
        settings.putAll(sink.consumerOverrides());
        if (!"earliest".equals(settings.getOrDefault("auto.offset.reset", "earliest"))) {
            throw new UserException("--once needs consumer.override.auto.offset.reset to be earliest.");
        }

        try (Consumer<byte[], byte[]> consumer = PartitionEnds.newConsumer(settings)) {
            List<TopicPartition> partitions = partitions(sink, consumer);
            starts = consumer.beginningOffsets(partitions);
            consumer.endOffsets(partitions)
                    .forEach((partition, end) -> ends.put(
                            partition, PartitionEnds.afterLastRecord(consumer, partition, start(partition), end)));
        }
    }

    /** How many offsets the group has yet to pass. */
    long remaining() {
        Map<TopicPartition, Long> acknowledged = acknowledged();
        return ends.entrySet().stream()
                .mapToLong(end -> Math.max(
                        0, end.getValue() - Math.max(start(end.getKey()), acknowledged.getOrDefault(end.getKey(), 0L))))
                .sum();
    }

    /**
     * Moves the group back to offsets that an operator has set in tables. The sink would seek there by itself, but the
     * group would say that nothing is left.
     */
    void reopen(Map<TopicPartition, Long> offsets) {
        Map<TopicPartition, OffsetAndMetadata> earlier = new HashMap<>();
        acknowledged().forEach((partition, acknowledged) -> {
            long wanted = offsets.getOrDefault(partition, acknowledged);
            if (ends.containsKey(partition) && wanted < acknowledged) {
                earlier.put(partition, new OffsetAndMetadata(wanted));
            }
        });
        try {
            if (!earlier.isEmpty()) {
                Wait.result(admin.alterConsumerGroupOffsets(group, earlier).all());
            }
        } catch (UnknownMemberIdException e) {
            throw new UserException("The consumer group " + group + " is in use. Stop its connector first.");
        }
    }

    private long start(TopicPartition partition) {
        return starts.getOrDefault(partition, 0L);
    }

    private Map<TopicPartition, Long> acknowledged() {
        Map<TopicPartition, Long> offsets = new HashMap<>();
        Wait.result(admin.listConsumerGroupOffsets(group).partitionsToOffsetAndMetadata())
                .forEach((partition, offset) -> offsets.put(partition, offset == null ? 0 : offset.offset()));
        return offsets;
    }

    private List<TopicPartition> partitions(EmbeddedSinkConfig sink, Consumer<?, ?> consumer) {
        var existing = consumer.listTopics();
        List<TopicPartition> partitions = new ArrayList<>();
        // The consumer's list has Kafka's internal topics too, which no pattern subscribes to.
        for (String topic : sink.topics(Wait.result(admin.listTopics().names()))) {
            if (!existing.containsKey(topic)) {
                throw new UserException("The topic " + topic + " does not exist, or this user may not see it.");
            }
            existing.get(topic).forEach(info -> partitions.add(new TopicPartition(topic, info.partition())));
        }
        return partitions;
    }
}

package io.varve.cli.status;

import io.varve.cli.KafkaOptions;
import io.varve.cli.PartitionEnds;
import io.varve.embedded.Wait;
import io.varve.table.TableState;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.ListGroupsOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.PartitionInfo;
import org.apache.kafka.common.TopicPartition;

/** Asks Kafka how far tables are behind, and whether any task is reading their partitions. */
final class LagReader implements AutoCloseable {
    /** A lag of up to this may be only the markers of transactions, which no sink ever gets. */
    private static final long MOST_MARKERS = 100;

    private final Admin admin;
    private final Consumer<byte[], byte[]> consumer;
    private final Map<String, List<PartitionInfo>> topics;
    private final Map<String, ConsumerGroup> groups = new HashMap<>();

    /** The partitions that a connector's tasks have now, and the offsets that they have acknowledged. */
    private record ConsumerGroup(Set<TopicPartition> assigned, Map<TopicPartition, OffsetAndMetadata> offsets) {}

    LagReader(KafkaOptions kafka) {
        admin = kafka.admin();
        Map<String, Object> settings = new HashMap<>(kafka.clientSettings());
        settings.put("isolation.level", "read_committed");
        consumer = PartitionEnds.newConsumer(settings);
        topics = consumer.listTopics();
    }

    /** Empty if no topic of this cluster feeds the table, or if several clusters do, whose offsets cannot be told apart. */
    Optional<TableLag> of(TableState state) {
        List<SourcePartition> sources = state.sources().keySet().stream()
                .filter(source -> topics.containsKey(source.topic())
                        && !state.progress(source).owner().isEmpty())
                .toList();
        if (sources.stream().map(SourcePartition::sourceId).distinct().count() != 1) {
            return Optional.empty();
        }
        // A partition that the table has never heard of belongs to the connector of its topic's others.
        Map<TopicPartition, Progress> partitions = new LinkedHashMap<>();
        sources.forEach(source ->
                partitions.put(new TopicPartition(source.topic(), source.partition()), state.progress(source)));
        Set<TopicPartition> existing = new HashSet<>();
        Set<String> seen = new HashSet<>();
        for (SourcePartition source : sources) {
            for (PartitionInfo info : seen.add(source.topic())
                    ? topics.getOrDefault(source.topic(), List.of())
                    : List.<PartitionInfo>of()) {
                TopicPartition partition = new TopicPartition(info.topic(), info.partition());
                existing.add(partition);
                partitions.putIfAbsent(
                        partition,
                        Progress.UNKNOWN.withOwner(state.progress(source).owner()));
            }
        }
        partitions.keySet().retainAll(existing);
        return Optional.of(measure(partitions));
    }

    private TableLag measure(Map<TopicPartition, Progress> partitions) {
        Map<TopicPartition, Long> starts = consumer.beginningOffsets(partitions.keySet());
        Map<TopicPartition, Long> ends = consumer.endOffsets(partitions.keySet());
        long records = 0;
        List<TopicPartition> unattended = new ArrayList<>();
        for (Map.Entry<TopicPartition, Progress> entry : partitions.entrySet()) {
            TopicPartition partition = entry.getKey();
            ConsumerGroup group = groups.computeIfAbsent(entry.getValue().owner(), this::groupOf);
            long next = Math.max(entry.getValue().nextOffset(), starts.getOrDefault(partition, 0L));
            // The group is further where the last records went to other tables, or were dropped by a transform.
            OffsetAndMetadata acknowledged = group.offsets().get(partition);
            if (acknowledged != null && !entry.getValue().isSeekPending()) {
                next = Math.max(next, acknowledged.offset());
            }
            long end = ends.getOrDefault(partition, next);
            if (end > next && end - next <= MOST_MARKERS) {
                end = PartitionEnds.afterLastRecord(consumer, partition, next, end);
            }
            records += Math.max(0, end - next);
            if (end > next && !group.assigned().contains(partition)) {
                unattended.add(partition);
            }
        }
        return new TableLag(records, unattended);
    }

    /** Connect names a sink's group after it, unless {@code consumer.override.group.id} says otherwise. */
    private ConsumerGroup groupOf(String connector) {
        String usual = "connect-" + connector;
        List<String> all = Wait.result(
                        admin.listGroups(ListGroupsOptions.forConsumerGroups()).all())
                .stream()
                .map(GroupListing::groupId)
                .toList();
        List<String> candidates = all.contains(usual) ? List.of(usual) : all;
        for (KafkaFuture<ConsumerGroupDescription> described :
                admin.describeConsumerGroups(candidates).describedGroups().values()) {
            ConsumerGroupDescription group = Wait.result(described);
            if (group.groupId().equals(usual)
                    || group.members().stream()
                            .anyMatch(member -> member.clientId()
                                    .matches(Pattern.quote("connector-consumer-" + connector + "-") + "\\d+"))) {
                return new ConsumerGroup(
                        group.members().stream()
                                .flatMap(member -> member.assignment().topicPartitions().stream())
                                .collect(Collectors.toSet()),
                        Wait.result(
                                admin.listConsumerGroupOffsets(group.groupId()).partitionsToOffsetAndMetadata()));
            }
        }
        return new ConsumerGroup(Set.of(), Map.of());
    }

    @Override
    public void close() {
        try (admin) {
            consumer.close();
        }
    }
}

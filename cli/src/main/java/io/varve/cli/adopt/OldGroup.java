package io.varve.cli.adopt;

import io.varve.embedded.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;

/** The old sink's consumer group, and its topics, as Kafka has them. */
final class OldGroup {
    private final Admin admin;
    private final String id;

    OldGroup(Admin admin, String id) {
        this.admin = admin;
        this.id = id;
    }

    String id() {
        return id;
    }

    /** A connector that is paused rather than stopped keeps its members. */
    boolean hasMembers() {
        try {
            return Wait.result(admin.describeConsumerGroups(List.of(id)).all()).values().stream()
                    .anyMatch(group -> !group.members().isEmpty());
        } catch (GroupIdNotFoundException e) {
            return false;
        }
    }

    Set<String> allTopics() {
        return Wait.result(admin.listTopics().names());
    }

    Map<TopicPartition, OffsetAndMetadata> offsets() {
        return Wait.result(admin.listConsumerGroupOffsets(id).partitionsToOffsetAndMetadata());
    }

    List<GroupPosition> positions(String topic, Map<TopicPartition, OffsetAndMetadata> offsets) {
        TopicDescription description = Objects.requireNonNull(
                Wait.result(admin.describeTopics(List.of(topic)).allTopicNames())
                        .get(topic));
        List<TopicPartition> partitions = description.partitions().stream()
                .map(info -> new TopicPartition(topic, info.partition()))
                .toList();
        Map<TopicPartition, ListOffsetsResultInfo> starts = ends(partitions, OffsetSpec.earliest());
        Map<TopicPartition, ListOffsetsResultInfo> ends = ends(partitions, OffsetSpec.latest());
        List<GroupPosition> positions = new ArrayList<>();
        for (TopicPartition partition : partitions) {
            OffsetAndMetadata committed = offsets.get(partition);
            positions.add(new GroupPosition(
                    partition,
                    committed == null ? OptionalLong.empty() : OptionalLong.of(committed.offset()),
                    Objects.requireNonNull(starts.get(partition)).offset(),
                    Objects.requireNonNull(ends.get(partition)).offset()));
        }
        return positions;
    }

    void moveTo(List<PartitionStart> starts) {
        Map<TopicPartition, OffsetAndMetadata> offsets = starts.stream()
                .collect(Collectors.toMap(
                        start -> start.position().partition(),
                        start -> new OffsetAndMetadata(start.offset().orElseThrow())));
        Wait.result(admin.alterConsumerGroupOffsets(id, offsets).all());
    }

    private Map<TopicPartition, ListOffsetsResultInfo> ends(List<TopicPartition> partitions, OffsetSpec end) {
        return Wait.result(admin.listOffsets(partitions.stream().collect(Collectors.toMap(p -> p, p -> end)))
                .all());
    }
}

package io.varve.cli.status;

import java.util.List;
import org.apache.kafka.common.TopicPartition;

/**
 * How far a table is behind its topics.
 *
 * @param records the offsets in Kafka that the table has yet to pass
 * @param unattended the partitions that are behind, and that no task is reading
 */
record TableLag(long records, List<TopicPartition> unattended) {}

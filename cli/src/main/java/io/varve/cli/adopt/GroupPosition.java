package io.varve.cli.adopt;

import java.util.OptionalLong;
import org.apache.kafka.common.TopicPartition;

/**
 * What Kafka knows of a partition.
 *
 * @param committed the old group's offset
 * @param logStart the first offset that can still be read
 */
record GroupPosition(TopicPartition partition, OptionalLong committed, long logStart, long logEnd) {}

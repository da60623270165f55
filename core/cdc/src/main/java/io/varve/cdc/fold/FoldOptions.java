package io.varve.cdc.fold;

import java.io.Serializable;
import java.util.List;

/**
 * What is known of a table's events.
 *
 * @param key the names of the key's columns; empty if the table has none, and equal rows are counted
 * @param partitions how many Kafka partitions the topic has
 * @param keyedInKafka whether the key is that of the Kafka records, so that a row's events stay in one partition
 */
public record FoldOptions(List<String> key, int partitions, Order order, boolean keyedInKafka) implements Serializable {

    /** What the offsets in the events' {@link Coordinates} say. */
    public enum Order {
        /** Each event has its Kafka partition and offset. */
        KAFKA,
        /** All events count as one partition. Offsets order only the events of one row. */
        ROW,
        /** All events count as one partition. Offsets order only the events of one file. */
        FILE
    }

    public boolean keyless() {
        return key.isEmpty();
    }

    public boolean kafkaOrder() {
        return order == Order.KAFKA;
    }

    /** Whether a row's events can be landed in another order than the database made them in. */
    public boolean mayReorder() {
        return partitions > 1 && !(kafkaOrder() && keyedInKafka);
    }
}

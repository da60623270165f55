package io.varve.cdc;

import java.util.Set;

/** The columns in which the sink keeps a row's Kafka record. A table has those that its config asks for. */
public final class KafkaColumns {
    public static final String TOPIC = "__kafka_topic";
    public static final String PARTITION = "__kafka_partition";
    public static final String OFFSET = "__kafka_offset";
    public static final String TIMESTAMP = "__kafka_timestamp";
    public static final String KEY = "__kafka_key";
    public static final String HEADERS = "__kafka_headers";

    public static final Set<String> ALL = Set.of(TOPIC, PARTITION, OFFSET, TIMESTAMP, KEY, HEADERS);

    private KafkaColumns() {}
}

package io.varve.converter;

/** What the converters say of a record that they cannot convert. */
final class RecordErrors {
    static final String FINDING_THE_RECORD = ". Kafka Connect does not tell a converter the partition or"
            + " offset. To have the worker log them, set errors.log.enable=true and errors.log.include.messages=true on"
            + " the connector. To move such records aside, set errors.tolerance=all and"
            + " errors.deadletterqueue.topic.name";

    private RecordErrors() {}

    /** @param side the key, the value or a header */
    static String describe(String action, String side, String topic, RuntimeException cause) {
        return "Cannot " + action + " " + side + " in topic '" + topic + "': " + cause.getMessage();
    }
}

package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.record;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.connector.RunningTask;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;

/** A base for tests that write JSON, spelt with single quotes, and structs. Each record gets the next offset. */
abstract class JsonLake extends LocalLake {
    static final ObjectMapper JSON = new ObjectMapper().enable(DeserializationFeature.USE_LONG_FOR_INTS);

    private long offset;

    static Object parse(String json) {
        try {
            return JSON.readValue(json.replace('\'', '"'), Object.class);
        } catch (JsonProcessingException e) {
            throw new AssertionError(e);
        }
    }

    /** Text is parsed as JSON, and anything else is the value itself. */
    List<SinkRecord> records(TopicPartition partition, Object... values) {
        return Stream.of(values)
                .map(value -> record(
                        partition,
                        offset++,
                        NOON,
                        value instanceof Struct struct ? struct.schema() : null,
                        value instanceof String json ? parse(json) : value))
                .toList();
    }

    /** With no directories and with a dead letter queue, unless {@code more} says otherwise. */
    Map<String, String> flat(String... more) {
        Map<String, String> config = untimed(more);
        config.putIfAbsent("partition.by", "");
        config.putAll(Map.of("errors.tolerance", "all", "metadata.columns", "offset"));
        return config;
    }

    /** Commits the values with a task of their own, and returns the errors of those that were refused. */
    List<String> write(Map<String, String> config, Object... values) {
        return RunningTask.write(config, records(CLICKS, values)).stream()
                .map(letter -> letter.cause().getMessage())
                .toList();
    }

    void land(Map<String, String> config, Object... values) {
        assertThat(write(config, values)).isEmpty();
    }

    List<String> rows(String columns) {
        return select(columns, "ORDER BY __kafka_offset").stream()
                .map(row -> row.replace('"', '\''))
                .toList();
    }
}

package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.ConnectApi;
import io.varve.embedded.Wait;
import io.varve.testkit.DuckDb;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/** One Varve connector that reads a topic of events, and what can be seen of it from outside. */
final class Sink implements AutoCloseable {
    private final String name;
    private final Topic topic;
    private final LakeUnderTest lake;
    private final Map<String, String> config = new HashMap<>();
    private String table;
    private Lazy<ConnectApi> connect = new Lazy<>(Rig::connect);

    Sink(Topic topic, LakeUnderTest lake) {
        this(topic.name(), topic, lake);
    }

    Sink(String name, Topic topic, LakeUnderTest lake) {
        this.name = name;
        this.topic = topic;
        this.lake = lake;
        this.table = topic.name();
        config.put("connector.class", "io.varve.connector.VarveSinkConnector");
        config.put("topics", topic.name());
        config.put("value.converter", "io.varve.converter.AvroConverter");
        config.put("value.converter.schema.registry.url", topic.registryUrl());
        config.put("commit.interval.ms", "1000");
        config.putAll(lake.settings());
    }

    Sink set(String key, String value) {
        config.put(key, value);
        return this;
    }

    /** Takes on an example config, all but its topics, its addresses and its commit interval. */
    Sink like(String example) {
        Rig.example(example).forEach((key, value) -> {
            if (!lake.settings().containsKey(key) && !key.matches("topics.*|commit.interval.ms")) {
                config.put(key, key.endsWith("schema.registry.url") ? topic.registryUrl() : value);
            }
        });
        return this;
    }

    /** Replaces the whole config. */
    Sink withOnly(Map<String, String> settings) {
        config.clear();
        config.putAll(settings);
        return this;
    }

    /** Says where the config sends the rows, if not to the table named after the topic. */
    Sink writingTo(String tableName) {
        table = tableName;
        return this;
    }

    /** Talks to this worker from now on, and not to the shared one. */
    Sink on(ConnectApi worker) {
        connect = new Lazy<>(() -> worker);
        return this;
    }

    String name() {
        return name;
    }

    Map<String, String> config() {
        return config;
    }

    ConnectApi api() {
        return connect.get();
    }

    /** Posts the config as a user would. */
    Sink post() {
        api().call("POST", "/connectors", Map.of("name", name, "config", config));
        return this;
    }

    Sink start() {
        post().api().awaitRunning(name);
        return this;
    }

    /** Returns the stack trace that the connector's status shows. */
    String awaitFailure() {
        Wait.until(name + " to fail", () -> api().failure(name).isPresent());
        return api().failure(name).orElseThrow();
    }

    /** The offsets of the connector's consumer group. */
    Map<TopicPartition, Long> acknowledged() {
        Map<TopicPartition, Long> offsets = new HashMap<>();
        Wait.result(Rig.broker()
                        .admin()
                        .listConsumerGroupOffsets("connect-" + name)
                        .partitionsToOffsetAndMetadata())
                .forEach((partition, offset) -> offsets.put(partition, offset.offset()));
        return offsets;
    }

    void awaitNoLag() {
        awaitAcknowledged(topic.endOffsets());
    }

    void awaitAcknowledged(Map<TopicPartition, Long> wanted) {
        Wait.until(name + " to acknowledge " + wanted, () -> {
            api().requireNoFailure(name);
            Map<TopicPartition, Long> offsets = acknowledged();
            return wanted.entrySet().stream().allMatch(end -> offsets.getOrDefault(end.getKey(), 0L) >= end.getValue());
        });
    }

    /** Waits by the files alone, for when the group's offsets say nothing. */
    void awaitRows(long count) {
        Wait.until(count + " rows in " + table, () -> {
            api().requireNoFailure(name);
            return rows() >= count;
        });
    }

    long rows() {
        Path copy = files();
        List<String> found = Rig.query("FROM glob(" + DuckDb.literal(copy + "/**/*.parquet") + ")");
        return found.isEmpty()
                ? 0
                : Long.parseLong(query(copy, "SELECT count(*) FROM landed").get(0));
    }

    /** The table's directory, on local disk. */
    Path files() {
        return lake.reader().apply(table);
    }

    /** Runs SQL in which {@code landed} stands for the table's rows. */
    List<String> query(String sql) {
        return query(files(), sql);
    }

    /** The files hold each event below {@code count} once, with every value right, and nothing else. */
    void assertHolds(long count) {
        assertHolds(Events.sql(count));
    }

    void assertHolds(String events) {
        String expected = "(SELECT " + Events.COLUMNS + " FROM (" + events + "))";
        String actual = "(SELECT " + Events.COLUMNS + " FROM landed)";
        Path copy = files();
        assertThat(query(copy, "FROM (" + expected + " EXCEPT ALL " + actual + ") ORDER BY id LIMIT 5"))
                .as("rows of %s that are lost or wrong", table)
                .isEmpty();
        assertThat(query(copy, "FROM (" + actual + " EXCEPT ALL " + expected + ") ORDER BY id LIMIT 5"))
                .as("rows that %s holds twice, or should not hold", table)
                .isEmpty();
    }

    @Override
    public void close() {
        api().delete(name);
    }

    private static List<String> query(Path directory, String sql) {
        return Rig.query("WITH landed AS (FROM read_parquet(" + DuckDb.literal(directory + "/**/*.parquet")
                + ", union_by_name = true, hive_partitioning = false, filename = true)) " + sql);
    }
}

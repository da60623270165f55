package io.varve.command.spark;

import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options of {@code varve replay}. */
@Command(
        name = "replay",
        description = {
            "Send a table's rows back to Kafka (Spark).",
            "They go to the topic as Confluent-wire Avro, at least once and in each key's order.",
            "--set takes producer settings as producer.KEY, and Schema Registry settings under the converter's keys."
        })
public final class ReplayOptions extends JobOptions {
    @Option(names = "--topic", required = true, paramLabel = "TOPIC", description = "The topic, which must exist.")
    public String topic = "";

    @Option(
            names = {"--bootstrap-servers", "--bootstrap-server"},
            required = true,
            paramLabel = "HOSTS",
            description = "The Kafka brokers, as HOST:PORT with commas between them.")
    public String servers = "";

    @Option(
            names = "--schema-registry-url",
            paramLabel = "URL",
            description = "The same as --set schema.registry.url=URL.")
    public @Nullable String registryUrl;

    @Option(
            names = "--directories",
            paramLabel = "SQL",
            description = "Send only the partitions that meet this condition, as in \"dt = '2026-12-25'\".")
    public @Nullable String directories;

    @Option(
            names = "--from",
            paramLabel = "TIME",
            description = "Send only records with this timestamp or a later one. It is in UTC unless it has an offset.")
    public @Nullable Instant from;

    @Option(names = "--to", paramLabel = "TIME", description = "Send only records with a timestamp before this one.")
    public @Nullable Instant to;

    @Option(names = "--where", paramLabel = "SQL", description = "Send only the rows that meet this condition.")
    public @Nullable String where;

    @Option(
            names = "--avro-keys",
            description = "Encode string and bytes keys as Avro too. By default they are sent unchanged.")
    public boolean avroKeys;

    @Option(names = "--tombstones", description = "Send a null value for each row whose __deleted is true.")
    public boolean tombstones;

    @Option(
            names = "--new-timestamps",
            description = "Give records the time of sending in place of their original timestamp.")
    public boolean newTimestamps;
}

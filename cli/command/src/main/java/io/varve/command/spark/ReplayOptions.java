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
            "--set takes the producer's settings as producer.KEY, and the registry client's as the converter does."
        })
public final class ReplayOptions extends JobOptions {
    @Option(names = "--topic", required = true, paramLabel = "TOPIC", description = "The topic, which must exist.")
    public String topic = "";

    @Option(
            names = {"--bootstrap-servers", "--bootstrap-server"},
            required = true,
            paramLabel = "HOSTS",
            description = "Kafka's brokers.")
    public String servers = "";

    @Option(
            names = "--schema-registry-url",
            paramLabel = "URL",
            description = "The same as --set schema.registry.url=URL.")
    public @Nullable String registryUrl;

    @Option(
            names = "--directories",
            paramLabel = "SQL",
            description = "Only directories that meet it, as in \"dt = '2026-12-25'\".")
    public @Nullable String directories;

    @Option(
            names = "--from",
            paramLabel = "TIME",
            description = "Only records of this time or later. UTC unless it has an offset.")
    public @Nullable Instant from;

    @Option(names = "--to", paramLabel = "TIME", description = "Only records before this time.")
    public @Nullable Instant to;

    @Option(names = "--where", paramLabel = "SQL", description = "Only the rows that meet it.")
    public @Nullable String where;

    @Option(names = "--avro-keys", description = "Send keys that are text or bytes as Avro, not as they are.")
    public boolean avroKeys;

    @Option(names = "--tombstones", description = "Send a null value for each row whose __deleted is true.")
    public boolean tombstones;

    @Option(names = "--new-timestamps", description = "Give records the time of sending, not their first timestamp.")
    public boolean newTimestamps;
}

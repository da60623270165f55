package io.varve.spark;

import io.varve.registry.RegistryConfig;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Replay;
import io.varve.table.store.StoreSettings;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.apache.spark.SparkConf;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "replay",
        description = {
            "Sends a table's rows to a topic as Confluent-wire Avro, at least once and in each key's order.",
            "--set takes the producer's settings as producer.KEY, and the registry client's as the converter does."
        })
final class ReplayCommand extends JobCommand {
    private static final String PRODUCER = "producer.";

    @Option(names = "--topic", required = true, paramLabel = "TOPIC", description = "The topic, which must exist.")
    String topic = "";

    @Option(names = "--bootstrap-servers", required = true, paramLabel = "HOSTS", description = "Kafka's brokers.")
    String servers = "";

    @Option(
            names = "--schema-registry-url",
            paramLabel = "URL",
            description = "The same as --set schema.registry.url=URL.")
    @Nullable
    String registryUrl;

    @Option(
            names = "--directories",
            paramLabel = "SQL",
            description = "Only directories that meet it, as in \"dt = '2026-12-25'\".")
    @Nullable
    String directories;

    @Option(
            names = "--from",
            paramLabel = "TIME",
            description = "Only records of this time or later. UTC unless it has an offset.")
    @Nullable
    Instant from;

    @Option(names = "--to", paramLabel = "TIME", description = "Only records before this time.")
    @Nullable
    Instant to;

    @Option(names = "--where", paramLabel = "SQL", description = "Only the rows that meet it.")
    @Nullable
    String where;

    @Option(names = "--avro-keys", description = "Send keys that are text or bytes as Avro, not as they are.")
    boolean avroKeys;

    @Option(names = "--tombstones", description = "Send a null value for each row whose __deleted is true.")
    boolean tombstones;

    @Option(names = "--new-timestamps", description = "Give records the time of sending, not their first timestamp.")
    boolean newTimestamps;

    @Override
    boolean reads(String key) {
        return key.startsWith(PRODUCER)
                || new RegistryConfig(Map.of(key, "")).unknownKeys().isEmpty();
    }

    @Override
    void configure(SparkConf conf) {
        conf.set("spark.speculation", "false");
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        Map<String, String> producer = new StoreSettings(settings).under(PRODUCER);
        producer.put("bootstrap.servers", servers);
        Map<String, String> registry = new HashMap<>(settings);
        if (registryUrl != null) {
            registry.put("schema.registry.url", registryUrl);
        } else if (!registry.containsKey("schema.registry.url")) {
            throw new IllegalArgumentException("Name the registry with --schema-registry-url.");
        }
        if (from != null && to != null && !from.isBefore(to)) {
            throw new IllegalArgumentException("--from must be before --to.");
        }
        Set<Replay.Flag> flags = EnumSet.noneOf(Replay.Flag.class);
        Map.of(
                        Replay.Flag.AVRO_KEYS,
                        avroKeys,
                        Replay.Flag.TOMBSTONES,
                        tombstones,
                        Replay.Flag.NEW_TIMESTAMPS,
                        newTimestamps)
                .forEach((flag, given) -> {
                    if (given) {
                        flags.add(flag);
                    }
                });
        TableAddress table = table(settings);
        Replay.Options options = new Replay.Options(topic, producer, registry, where, directories, from, to, flags);
        return print(table, new Replay(context, table, options).run());
    }
}

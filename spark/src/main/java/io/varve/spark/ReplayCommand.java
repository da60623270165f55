package io.varve.spark;

import io.varve.command.spark.ReplayOptions;
import io.varve.common.UserException;
import io.varve.registry.config.RegistryConfig;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.replay.Replay;
import io.varve.store.StoreSettings;
import java.util.HashMap;
import java.util.Map;

/** Runs {@code varve replay}. */
final class ReplayCommand extends JobCommand<ReplayOptions> {
    private static final String PRODUCER = "producer.";

    ReplayCommand(ReplayOptions options) {
        super(options);
    }

    @Override
    boolean reads(String key) {
        return key.startsWith(PRODUCER)
                || new RegistryConfig(Map.of(key, "")).unknownKeys().isEmpty();
    }

    @Override
    void configure(LazySession spark) {
        spark.properties().put("spark.speculation", "false");
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        Map<String, String> producer = new StoreSettings(settings).under(PRODUCER);
        producer.put("bootstrap.servers", options.servers);
        Map<String, String> registry = new HashMap<>(settings);
        if (options.registryUrl != null) {
            registry.put("schema.registry.url", options.registryUrl);
        } else if (!registry.containsKey("schema.registry.url")) {
            throw new UserException("Name the registry with --schema-registry-url.");
        }
        if (options.from != null && options.to != null && !options.from.isBefore(options.to)) {
            throw new UserException("--from must be before --to.");
        }

        TableAddress table = table(settings);
        Replay.Options job = new Replay.Options(
                options.topic,
                producer,
                registry,
                options.where,
                options.directories,
                options.from,
                options.to,
                options.avroKeys,
                options.tombstones,
                options.newTimestamps);
        return print(table, new Replay(context, table, job).run());
    }
}

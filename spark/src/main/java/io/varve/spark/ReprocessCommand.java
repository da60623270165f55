package io.varve.spark;

import io.varve.command.spark.ReprocessOptions;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.reprocess.Reprocess;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Runs {@code varve reprocess}. */
final class ReprocessCommand extends JobCommand<ReprocessOptions> {
    private static final Set<String> KEYS = Set.of("table.format", "file.format", "partition.by", "timezone");

    ReprocessCommand(ReprocessOptions options) {
        super(options);
    }

    @Override
    Set<String> keys() {
        return KEYS;
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        Map<String, String> stores = new HashMap<>(settings);
        stores.keySet().removeIf(key -> KEYS.contains(key) || key.startsWith("file."));
        TableAddress source = table(stores);
        String format = settings.getOrDefault("table.format", source.format()).toLowerCase(Locale.ROOT);
        Reprocess.Options job = new Reprocess.Options(options.where, options.select, settings, options.batchBytes);
        return print(
                source, new Reprocess(context, source, TableAddress.of(options.targetUrl, format, stores), job).run());
    }
}

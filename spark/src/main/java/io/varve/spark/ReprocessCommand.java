package io.varve.spark;

import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Reprocess;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "reprocess",
        description = {
            "Copies a table to a new one, with its offsets. Run it again to resume, or to catch up.",
            "The new table is like the old, but for what --set gives of table.format, file.format, file.compression,"
                    + " file.target.bytes, partition.by and timezone."
        })
final class ReprocessCommand extends JobCommand {
    private static final Set<String> KEYS = Set.of("table.format", "file.format", "partition.by", "timezone");

    @Parameters(index = "1", paramLabel = "TARGET_URL", description = "The new table.")
    String targetUrl = "";

    @Option(names = "--where", paramLabel = "SQL", description = "Only the rows that meet it.")
    @Nullable
    String where;

    @Option(
            names = "--select",
            paramLabel = "SQL",
            description = "The columns to write, as in \"id, lower(email) AS email\".")
    @Nullable
    String select;

    @Option(
            names = "--batch-size",
            paramLabel = "BYTES",
            converter = Arguments.Size.class,
            description =
                    "How much of the source goes into one commit, and so the most that a crash wastes. Default: 16GiB.")
    long batchBytes = 16L << 30;

    @Override
    boolean reads(String key) {
        return KEYS.contains(key);
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        Map<String, String> stores = new HashMap<>(settings);
        stores.keySet().removeIf(key -> KEYS.contains(key) || key.startsWith("file."));
        TableAddress source = table(stores);
        String format = settings.getOrDefault("table.format", source.format()).toLowerCase(Locale.ROOT);
        Reprocess.Options options = new Reprocess.Options(where, select, settings, batchBytes);
        return print(source, new Reprocess(context, source, TableAddress.of(targetUrl, format, stores), options).run());
    }
}

package io.varve.spark;

import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.Compact;
import io.varve.spark.jobs.JobContext;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "compact",
        description = {
            "Packs small files to the target size, and brings old files up to the current schema.",
            "URL may be a whole lake. Files get the sink's file.compression and file.target.bytes, unless --set differs."
        })
final class CompactCommand extends JobCommand {
    @Option(
            names = "--where",
            paramLabel = "SQL",
            description = "Only directories that meet it, as in \"dt < '2026-12-25'\".")
    @Nullable
    String where;

    @Option(names = "--older-than", paramLabel = "DURATION", description = "Only files older than this, as in 2h.")
    Duration olderThan = Duration.ZERO;

    @Option(
            names = "--grace",
            paramLabel = "DURATION",
            description = "Leave a directory alone for so long after its _SUCCESS. Default: 1h.")
    Duration grace = Duration.ofHours(1);

    @Option(
            names = "--sort-by",
            paramLabel = "SQL",
            description = "Sort the rows that are rewritten, as in \"country, id DESC\".")
    @Nullable
    String sortBy;

    @Option(names = "--include-adopted", description = "Also take the files from before `varve adopt`.")
    boolean adopted;

    @Option(names = "--dry-run", description = "Say what would be compacted, and write nothing.")
    boolean dryRun;

    @Override
    int run(JobContext context, Map<String, String> settings) {
        List<TableAddress> tables = TableAddress.in(url, settings);
        if (tables.isEmpty()) {
            throw noTable(settings);
        }
        Compact.Options options = new Compact.Options(where, olderThan, grace, sortBy, adopted, dryRun);
        int code = 0;
        for (TableAddress table : tables) {
            try {
                code = Math.max(code, print(table, new Compact(context, table, options).run()));
            } catch (Exception e) {
                // One table's trouble must not keep the rest of a lake from being compacted.
                commandLine().getErr().println(table + ": not finished.");
                code = Math.max(code, Failures.report(e, commandLine().getErr()));
            }
        }
        return code;
    }
}

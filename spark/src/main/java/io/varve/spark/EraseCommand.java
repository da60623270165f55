package io.varve.spark;

import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.Erase;
import io.varve.spark.jobs.JobContext;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "erase",
        description = "Removes the rows that meet a condition, and rewrites only the files that hold them.")
final class EraseCommand extends JobCommand {
    @Option(
            names = "--where",
            required = true,
            paramLabel = "SQL",
            description = "The rows to remove, as in \"user_id = 42\".")
    String where = "";

    @Option(names = "--directories", paramLabel = "SQL", description = "Search only directories that meet it.")
    @Nullable
    String directories;

    @Option(names = "--keep-history", description = "In a Delta table, leave the files of earlier versions to VACUUM.")
    boolean keepHistory;

    @Option(names = "--dry-run", description = "Count the rows, and write nothing.")
    boolean dryRun;

    @Override
    int run(JobContext context, Map<String, String> settings) {
        TableAddress table = table(settings);
        return print(
                table, new Erase(context, table, new Erase.Options(where, directories, keepHistory, dryRun)).run());
    }
}

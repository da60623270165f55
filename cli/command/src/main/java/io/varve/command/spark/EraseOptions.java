package io.varve.command.spark;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options of {@code varve erase}. */
@Command(
        name = "erase",
        description = {
            "Remove the rows that meet a condition (Spark).",
            "Only the files that hold such rows are rewritten.",
            "URL may be a whole lake. A table that has none of the condition's columns is skipped."
        })
public final class EraseOptions extends JobOptions {
    @Option(
            names = "--where",
            required = true,
            paramLabel = "SQL",
            description = "The rows to remove, as in \"user_id = 42\".")
    public String where = "";

    @Option(
            names = "--directories",
            paramLabel = "SQL",
            description = "Search only the partitions that meet this condition.")
    public @Nullable String directories;

    @Option(
            names = "--keep-history",
            description = "Keep the table's earlier versions, although their files still hold the erased rows.")
    public boolean keepHistory;

    @Option(names = "--dry-run", description = "Count the matching rows, and write nothing.")
    public boolean dryRun;
}

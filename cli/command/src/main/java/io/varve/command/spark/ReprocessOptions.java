package io.varve.command.spark;

import io.varve.command.OptionValues;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options of {@code varve reprocess}. */
@Command(
        name = "reprocess",
        description = {
            "Copy a table to a new layout or format (Spark).",
            "The new table gets the offsets too. Run it again to resume, or to catch up.",
            "The new table is like the old, but for what --set gives of table.format, file.format, file.compression,"
                    + " file.target.bytes, partition.by and timezone."
        })
public final class ReprocessOptions extends JobOptions {
    @Parameters(index = "1", paramLabel = "TARGET_URL", description = "The new table.")
    public String targetUrl = "";

    @Option(names = "--where", paramLabel = "SQL", description = "Only the rows that meet it.")
    public @Nullable String where;

    @Option(
            names = "--select",
            paramLabel = "SQL",
            description = "The columns to write, as in \"id, lower(email) AS email\".")
    public @Nullable String select;

    @Option(
            names = "--batch-size",
            paramLabel = "BYTES",
            converter = OptionValues.Size.class,
            description =
                    "How much of the source goes into one commit, and so the most that a crash wastes. Default: 16GiB.")
    public long batchBytes = 16L << 30;
}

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
            "The new table also gets the Kafka offsets, so a sink can continue in"
                    + " it. Run it again to resume, or to catch up.",
            "It keeps the settings of the old table, unless --set overrides"
                    + " table.format, file.format, file.compression, file.target.bytes, partition.by or timezone."
        })
public final class ReprocessOptions extends JobOptions {
    @Parameters(index = "1", paramLabel = "TARGET_URL", description = "The new table.")
    public String targetUrl = "";

    @Option(names = "--where", paramLabel = "SQL", description = "Copy only the rows that meet this condition.")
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
            description = "How much of the source is copied in one commit. After a crash, at most"
                    + " this much is copied again. Default: 16GiB.")
    public long batchBytes = 16L << 30;
}

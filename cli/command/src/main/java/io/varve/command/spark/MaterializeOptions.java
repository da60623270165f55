package io.varve.command.spark;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options of {@code varve materialize}. */
@Command(
        name = "materialize",
        description = {
            "Turn change events into a table's current state (Spark).",
            "The target gets the rows that the source database holds. Run it again to apply newer events.",
            "URL may be a whole lake. --set takes the target's table.format (default: the source's), file.format"
                    + " (parquet), file.compression and file.target.bytes."
        })
public final class MaterializeOptions extends JobOptions {
    @Parameters(
            index = "1",
            paramLabel = "TARGET_URL",
            description = "The table to write the current rows to, or a lake if URL is a lake.")
    public String targetUrl = "";

    @Option(
            names = "--key",
            split = ",",
            paramLabel = "COLUMN",
            description = "The primary key columns. Default: the fields of the Kafka record key.")
    public List<String> key = new ArrayList<>();

    @Option(
            names = "--as-of",
            paramLabel = "TIME",
            description = "Write the rows as they were at this time, which is in UTC unless it has an offset.")
    public @Nullable Instant asOf;

    @Option(
            names = "--exclude",
            split = ",",
            paramLabel = "COLUMN",
            description = "Columns to leave out, such as those that the database has dropped.")
    public List<String> excluded = new ArrayList<>();

    @Option(
            names = "--partial-snapshots",
            description = "Keep the rows that a new Debezium snapshot lacks. Use this if snapshots are filtered.")
    public boolean partialSnapshots;

    @Option(
            names = "--reset-options",
            description =
                    "Forget the --key, --exclude and --partial-snapshots that the target remembers from earlier runs.")
    public boolean resetOptions;

    @Option(names = "--full", description = "Read the whole source, and replace all of the target's rows.")
    public boolean full;
}

package io.varve.command.spark;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options of {@code varve compact}. */
@Command(
        name = "compact",
        description = {
            "Rewrite small files as large ones (Spark).",
            "It packs them to the target size, and rewrites files that have an older schema.",
            "URL may be a whole lake. New files get the sink's file.compression and"
                    + " file.target.bytes, unless --set overrides them."
        })
public final class CompactOptions extends JobOptions {
    public static final Duration DEFAULT_GRACE = Duration.ofHours(1);

    @Option(
            names = "--table",
            paramLabel = "NAME",
            description = "If URL is a lake, compact only this table. May be repeated.")
    public List<String> tables = new ArrayList<>();

    @Option(
            names = "--where",
            paramLabel = "SQL",
            description = "Compact only the partitions that meet this condition, as in \"dt < '2026-12-25'\".")
    public @Nullable String where;

    @Option(
            names = "--older-than",
            paramLabel = "DURATION",
            description = "Compact only files older than this, such as 2h.")
    public Duration olderThan = Duration.ZERO;

    @Option(
            names = "--grace",
            paramLabel = "DURATION",
            description = "Skip a directory for this long after its _SUCCESS marker was written. Default: 1h.")
    public Duration grace = DEFAULT_GRACE;

    @Option(
            names = "--sort-by",
            paramLabel = "SQL",
            description = "Sort the rows that are rewritten, as in \"country, id DESC\".")
    public @Nullable String sortBy;

    @Option(names = "--include-adopted", description = "Also compact the files that were there before `varve adopt`.")
    public boolean adopted;

    @Option(names = "--dry-run", description = "Say what would be compacted, and write nothing.")
    public boolean dryRun;
}

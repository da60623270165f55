package io.varve.spark;

import io.varve.spark.data.Commits;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Summary;
import io.varve.spark.materialize.Materialize;
import io.varve.table.Table;
import io.varve.table.Tables;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "materialize",
        description = {
            "Turns change events into the rows that the database holds. Run it again to take the new events.",
            "URL may be a whole lake. --set takes the target's table.format (default: the source's), file.format"
                    + " (parquet), file.compression and file.target.bytes."
        })
final class MaterializeCommand extends JobCommand {
    private static final String TABLE_FORMAT = "table.format";

    @Parameters(index = "1", paramLabel = "TARGET_URL", description = "The table of current rows, or their lake.")
    String targetUrl = "";

    @Option(
            names = "--key",
            split = ",",
            paramLabel = "COLUMN",
            description = "The columns that tell rows apart. Default: those of the Kafka records' key.")
    List<String> key = new ArrayList<>();

    @Option(
            names = "--as-of",
            paramLabel = "TIME",
            description = "The rows as they were at this time. UTC unless it has an offset.")
    @Nullable
    Instant asOf;

    @Option(
            names = "--exclude",
            split = ",",
            paramLabel = "COLUMN",
            description = "Columns to leave out, such as those that the database has dropped.")
    List<String> excluded = new ArrayList<>();

    @Option(names = "--partial-snapshots", description = "A snapshot may hold only some rows, so it removes none.")
    boolean partialSnapshots;

    @Option(names = "--full", description = "Read the whole source, and replace all of the target's rows.")
    boolean full;

    @Override
    boolean reads(String setting) {
        return setting.equals(TABLE_FORMAT) || setting.equals("file.format");
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        Map<String, String> stores = new HashMap<>(settings);
        stores.keySet().removeIf(setting -> setting.equals(TABLE_FORMAT) || setting.startsWith("file."));
        List<TableAddress> tables = TableAddress.in(url, stores);
        if (tables.isEmpty()) {
            throw noTable(stores);
        } else if (tables.get(0).name().isEmpty()) {
            return materialize(context, tables.get(0), settings);
        }
        int code = 0;
        for (TableAddress table : tables) {
            try {
                code = Math.max(
                        code,
                        holdsChanges(context, table)
                                ? materialize(context, table, settings)
                                : print(table, new Summary("skipped: no __op or __deleted", List.of(), List.of())));
            } catch (Exception e) {
                // One table's trouble must not keep the rest of a lake behind.
                commandLine().getErr().println(table + ": not finished.");
                code = Math.max(code, Failures.report(e, commandLine().getErr()));
            }
        }
        return code;
    }

    private static boolean holdsChanges(JobContext context, TableAddress table) {
        return Commits.patiently(context.tables().apply(table)::state)
                .filter(Materialize::holdsChanges)
                .isPresent();
    }

    private int materialize(JobContext context, TableAddress source, Map<String, String> settings) {
        Map<String, String> files = new HashMap<>(settings);
        files.keySet().removeIf(setting -> !setting.startsWith("file."));
        Materialize.Options options =
                new Materialize.Options(key, excluded, asOf, full, partialSnapshots, files, Materialize.LOCAL_BYTES);
        return print(source, new Materialize(context, source, target(source, settings), options).run());
    }

    /** A target keeps the format that it has. */
    private TableAddress target(TableAddress source, Map<String, String> settings) {
        String root =
                TableAddress.of(targetUrl, source.format(), source.settings()).root();
        TableAddress place = new TableAddress(root, source.name(), source.format(), source.settings());
        String format = settings.containsKey(TABLE_FORMAT)
                ? settings.get(TABLE_FORMAT).toLowerCase(Locale.ROOT)
                : Tables.find(place.store(), place.settings(), TableAddress.surroundings())
                        .map(Table::format)
                        .orElse(source.format());
        return new TableAddress(root, source.name(), format, source.settings());
    }
}

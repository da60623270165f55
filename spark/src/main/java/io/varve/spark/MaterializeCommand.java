package io.varve.spark;

import io.varve.command.spark.MaterializeOptions;
import io.varve.spark.data.Commits;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Summary;
import io.varve.spark.materialize.Materialize;
import io.varve.spark.materialize.RememberedOptions;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Runs {@code varve materialize}. */
final class MaterializeCommand extends JobCommand<MaterializeOptions> {
    private static final String TABLE_FORMAT = "table.format";

    private long localBytes;

    MaterializeCommand(MaterializeOptions options) {
        super(options);
    }

    @Override
    void configure(LazySession spark) {
        localBytes = spark.allowsWork() ? Materialize.LOCAL_BYTES : 0;
    }

    @Override
    Set<String> keys() {
        return Set.of(TABLE_FORMAT, "file.format");
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        Map<String, String> stores = new HashMap<>(settings);
        stores.keySet().removeIf(setting -> setting.equals(TABLE_FORMAT) || setting.startsWith("file."));
        List<TableAddress> tables = TableAddress.in(options.url, stores);
        if (tables.isEmpty()) {
            throw noTable(stores);
        } else if (tables.get(0).name().isEmpty()) {
            return materialize(context, tables.get(0), settings);
        }
        return forEach(
                tables,
                table -> holdsChanges(context, table)
                        ? materialize(context, table, settings)
                        : print(table, Summary.of("skipped: no __op or __deleted")));
    }

    private static boolean holdsChanges(JobContext context, TableAddress table) {
        return Commits.retrying(context.tables().apply(table)::state)
                .filter(Materialize::holdsChanges)
                .isPresent();
    }

    private int materialize(JobContext context, TableAddress source, Map<String, String> settings) {
        Map<String, String> files = new HashMap<>(settings);
        files.keySet().removeIf(setting -> !setting.startsWith("file."));
        TableAddress target = target(source, settings);
        target.requireApartFrom(source);
        RememberedOptions earlier = options.resetOptions
                ? RememberedOptions.NONE
                : Commits.retrying(context.tables().apply(target)::state)
                        .filter(state ->
                                source.toString().equals(state.properties().get(TableState.MATERIALIZED_FROM)))
                        .map(RememberedOptions::in)
                        .orElse(RememberedOptions.NONE);
        RememberedOptions rows = earlier.with(
                new RememberedOptions(options.key, options.excluded, options.partialSnapshots),
                !source.name().isEmpty());
        Materialize.Options job = new Materialize.Options(
                rows.key(), rows.excluded(), options.asOf, options.full, rows.partialSnapshots(), files, localBytes);
        return print(source, new Materialize(context, source, target, job).run());
    }

    /** A target keeps the format that it has. */
    private TableAddress target(TableAddress source, Map<String, String> settings) {
        String root = TableAddress.of(options.targetUrl, source.format(), source.settings())
                .root();
        TableAddress place = new TableAddress(root, source.name(), source.format(), source.settings());
        String format = settings.containsKey(TABLE_FORMAT)
                ? settings.get(TABLE_FORMAT).toLowerCase(Locale.ROOT)
                : Tables.find(TableLocation.of(place.store()), place.settings(), TableAddress.tableContext())
                        .map(table -> table.format().name())
                        .orElse(source.format());
        return new TableAddress(root, source.name(), format, source.settings());
    }
}

package io.varve.spark;

import io.varve.command.spark.CompactOptions;
import io.varve.common.UserException;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.rewrite.Compact;
import java.util.List;
import java.util.Map;

/** Runs {@code varve compact}. */
final class CompactCommand extends JobCommand<CompactOptions> {
    CompactCommand(CompactOptions options) {
        super(options);
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        List<TableAddress> tables = TableAddress.in(options.url, settings);
        if (tables.isEmpty()) {
            throw noTable(settings);
        }
        for (String name : options.tables) {
            if (tables.stream().noneMatch(table -> table.name().equals(name))) {
                throw new UserException(
                        "--table names '" + name + "', which is not a table below the URL. `varve status` lists them.");
            }
        }
        List<TableAddress> chosen = tables.stream()
                .filter(table -> options.tables.isEmpty() || options.tables.contains(table.name()))
                .toList();
        Compact.Options job = new Compact.Options(
                options.where, options.olderThan, options.grace, options.sortBy, options.adopted, options.dryRun);
        return forEach(chosen, table -> print(table, new Compact(context, table, job).run()));
    }
}

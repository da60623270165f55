package io.varve.spark;

import io.varve.command.spark.EraseOptions;
import io.varve.common.UserException;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Summary;
import io.varve.spark.jobs.rewrite.Erase;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Runs {@code varve erase}. */
final class EraseCommand extends JobCommand<EraseOptions> {
    EraseCommand(EraseOptions options) {
        super(options);
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {

        Erase.Options job = new Erase.Options(options.where, options.directories, options.keepHistory, options.dryRun);
        Optional<TableAddress> single = TableAddress.find(options.url, settings);
        if (single.isPresent()) {
            return print(single.get(), new Erase(context, single.get(), job).run());
        }
        List<TableAddress> tables = TableAddress.in(options.url, settings);
        if (tables.isEmpty()) {
            throw noTable(settings);
        }
        Set<String> columns = Sql.namesIn(context.spark().get(), options.where);
        String names = String.join(" or ", columns);
        List<TableAddress> skipped = new ArrayList<>();
        int code = forEach(tables, table -> {
            Erase erase = new Erase(context, table, job);
            if (columns.isEmpty() || erase.hasAnyOf(columns)) {
                return print(table, erase.run());
            }
            skipped.add(table);
            return print(table, Summary.of("skipped: it has no column " + names));
        });
        if (skipped.size() == tables.size()) {
            throw new UserException(
                    "No table in the lake has a column " + names + ", so nothing was erased. Check --where.");
        }
        return code;
    }
}

package io.varve.cli.status;

import io.varve.cli.KafkaOptions;
import io.varve.cli.TableOptions;
import io.varve.command.Exit;
import io.varve.table.Table;
import io.varve.table.admin.Status;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Shows a table in detail, or each table of a lake on one line. */
@Command(
        name = "status",
        description = {
            "Show what tables hold, and whether they are healthy.",
            "For a lake it prints one line for each table. For a table it gives"
                    + " rows, files and their sizes, offsets, the schema and the watermark. It writes nothing and"
                    + " opens no data file.",
            "It exits with 1 if a table is stuck, is paused by an error, or is"
                    + " behind while no task reads its topic. For one table without --bootstrap-servers, a stuck"
                    + " commit is only shown."
        })
public final class StatusCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    TableOptions target = new TableOptions();

    @Option(names = "--json", description = "Print one JSON object, with every partition.")
    boolean json;

    @ArgGroup(exclusive = false, heading = "%nTo add each table's lag, and check that a task reads its partitions:%n")
    @Nullable
    KafkaOptions kafka;

    @Override
    public Integer call() {
        return target.withTables(tables -> {
            try (LagReader lags = kafka == null ? null : new LagReader(kafka)) {
                return show(tables, lags);
            }
        });
    }

    private int show(SortedMap<String, Table> tables, @Nullable LagReader lags) {
        Clock clock = Clock.systemUTC();
        SortedMap<String, TableHealth> read = new TreeMap<>();
        int exitCode = target.forEach(tables, (name, table) -> {
            Status status = Status.of(table, clock);
            read.put(
                    name,
                    new TableHealth(
                            status,
                            lags == null ? null : lags.of(status.state()).orElse(null)));
            return Exit.OK;
        });

        PrintWriter out = spec.commandLine().getOut();
        boolean isLake = !tables.keySet().equals(Set.of(""));
        if (json) {
            out.println(StatusJson.of(read).toPrettyString());
        } else if (isLake) {
            Set<String> unreadable = new TreeSet<>(tables.keySet());
            unreadable.removeAll(read.keySet());
            LakeText.print(read, unreadable, lags != null, clock.instant(), out);
        } else {
            read.values().forEach(table -> new StatusText(table, clock.instant(), out).print());
        }
        // Scripts ask one table for its status, and read from the answer whether it is stuck.
        boolean stuckFails = isLake || lags != null;
        boolean failing = read.values().stream()
                .flatMap(table -> table.problems().stream())
                .anyMatch(problem -> stuckFails || problem.kind() != TableHealth.ProblemKind.STUCK);
        return failing ? Math.max(exitCode, Exit.FAILED) : exitCode;
    }
}

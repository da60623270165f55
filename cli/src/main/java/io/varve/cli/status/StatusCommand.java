package io.varve.cli.status;

import io.varve.cli.TableOptions;
import io.varve.command.Exit;
import io.varve.table.admin.Status;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Shows each table. A stuck commit is part of the answer, and no failure of the command. */
@Command(
        name = "status",
        description = {
            "Show what a table holds, and anything that is stuck.",
            "Gives rows, files and their sizes, offsets, the schema and the watermark. It writes nothing and opens no data file."
        })
public final class StatusCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    TableOptions target = new TableOptions();

    @Option(names = "--json", description = "Print one JSON object, with every partition.")
    boolean json;

    @Override
    public Integer call() {
        PrintWriter out = spec.commandLine().getOut();
        Clock clock = Clock.systemUTC();
        SortedMap<String, Status> tables = new TreeMap<>();
        int exitCode = target.forEachTable((name, table) -> {
            Status status = Status.of(table, clock);
            if (!json) {
                out.print(tables.isEmpty() ? "" : System.lineSeparator());
                new StatusText(status, clock.instant(), out).print();
            }
            tables.put(name, status);
            return Exit.OK;
        });
        if (json) {
            out.println(StatusJson.of(tables).toPrettyString());
        }
        return exitCode;
    }
}

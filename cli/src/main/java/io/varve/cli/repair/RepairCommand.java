package io.varve.cli.repair;

import io.varve.cli.TableOptions;
import io.varve.cli.TextTable;
import io.varve.command.Exit;
import io.varve.command.Units;
import io.varve.table.Table;
import io.varve.table.admin.Repair;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Fails while any version stays stuck. */
@Command(
        name = "repair",
        description = {
            "Finish or undo a stuck commit.",
            "Publishes each commit that a crash left pending. It is safe beside a running sink."
        })
public final class RepairCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    TableOptions target = new TableOptions();

    @Option(
            names = "--undo",
            description = "Roll back each commit that has lost a file, so that its records are"
                    + " loaded again. Other commits are still published.")
    boolean undo;

    @Override
    public Integer call() {
        return target.forEachTable((name, table) -> repair(table));
    }

    private int repair(Table table) {
        Repair.Report report = undo ? Repair.undo(table) : Repair.finish(table);
        PrintWriter out = spec.commandLine().getOut();
        boolean idle = report.published().isEmpty()
                && report.undone().isEmpty()
                && report.stuck().isEmpty();
        out.println(TextTable.printable(table.store().url()) + (idle ? ": nothing is pending." : ""));
        report.published().forEach(version -> out.println("  Published version " + version + "."));
        report.undone().forEach(version -> out.println("  Undid version " + version + "."));
        report.moves()
                .forEach(move ->
                        out.println("  " + TextTable.printable(move.source().toString()) + " goes back from offset "
                                + Units.offset(move.from()) + " to " + Units.offset(move.to()) + "."));
        if (!report.moves().isEmpty()) {
            out.println("  Restart the connector's failed tasks, and they load those records again.");
        }
        report.stuck()
                .forEach(message -> spec.commandLine().getErr().println("varve: " + TextTable.printable(message)));
        return report.stuck().isEmpty() ? Exit.OK : Exit.FAILED;
    }
}

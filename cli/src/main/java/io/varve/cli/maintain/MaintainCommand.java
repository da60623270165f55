package io.varve.cli.maintain;

import io.varve.cli.Lake;
import io.varve.cli.TableOptions;
import io.varve.cli.TextTable;
import io.varve.command.CommandException;
import io.varve.command.Exit;
import io.varve.command.FailureReporter;
import io.varve.command.Termination;
import io.varve.common.Quantities;
import io.varve.common.UserException;
import io.varve.table.Table;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Goes through the tables in rounds. It fails if any table does, but only after the others have had their turn. */
@Command(
        name = "maintain",
        description = {
            "Apply retention, remove unused files and compact.",
            "Each table is treated by the settings that its sink has stored in it. Spark is started only if there are small files to compact. It is safe beside a running sink."
        })
public final class MaintainCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    TableOptions target = new TableOptions();

    @Option(
            names = "--every",
            paramLabel = "DURATION",
            description = "Keep running, and start a round this often, as in 1h.")
    @Nullable
    Duration every;

    @Option(names = "--dry-run", description = "Say what would be done, and write nothing.")
    boolean dryRun;

    @Option(names = "--no-compact", description = "Leave small files as they are, and never start Spark.")
    boolean noCompact;

    @Override
    public Integer call() throws InterruptedException {
        Duration interval = every;
        if (interval == null) {
            return target.withLake(this::round);
        } else if (interval.toSeconds() < 1) {
            throw new UserException("--every must be at least 1s.");
        }
        for (boolean first = true; ; first = false) {
            long start = System.nanoTime();
            print("Round of " + Instant.now().truncatedTo(ChronoUnit.SECONDS));
            try {
                target.withLake(this::round);
            } catch (RuntimeException e) {
                Termination.stopHereIfUnderWay();
                // A mistake in the command line shows in the first round. Later trouble may pass by the next.
                if (new FailureReporter().report(e, spec.commandLine()) == Exit.USAGE && first) {
                    return Exit.USAGE;
                }
            }
            Thread.sleep(
                    Math.max(0, interval.minusNanos(System.nanoTime() - start).toMillis()));
        }
    }

    private int round(Lake lake, SortedMap<String, Table> tables) {
        Map<String, TableUpkeep> done = new TreeMap<>();
        int code = Exit.OK;
        for (Map.Entry<String, Table> table : tables.entrySet()) {
            Termination.stopHereIfUnderWay();
            String url = table.getValue().store().url();
            try {
                TableUpkeep upkeep = TableUpkeep.run(table.getValue(), lake.tableContext(), dryRun);
                done.put(table.getKey(), upkeep);
                upkeep.describe(dryRun).forEach(line -> print(url + ": " + line));
            } catch (RuntimeException e) {
                code = Math.max(code, failed(url + ": not finished.", e));
            }
        }
        List<String> toCompact = done.entrySet().stream()
                .filter(table -> table.getValue().smallFiles() > 0)
                .map(Map.Entry::getKey)
                .toList();
        int compacted = toCompact.isEmpty() || dryRun || noCompact ? Exit.OK : compact(lake, toCompact);
        print(summary(tables.size(), done.values(), toCompact.size(), compacted == Exit.OK));
        return Math.max(code, compacted);
    }

    private int compact(Lake lake, List<String> tables) {
        try {
            int code = SparkCompaction.run(lake, tables);
            return code == Exit.OK || code == Exit.UNREACHABLE || code == Exit.BUG ? code : Exit.FAILED;
        } catch (IOException | CommandException e) {
            return failed("Nothing was compacted.", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Exit.FAILED;
        }
    }

    /** Other tables may have been changed, so the code is never that of a wrong command line. */
    private int failed(String what, Exception failure) {
        Termination.stopHereIfUnderWay();
        spec.commandLine().getErr().println(TextTable.printable(what));
        int code = new FailureReporter().report(failure, spec.commandLine());
        return code == Exit.USAGE ? Exit.FAILED : code;
    }

    private String summary(int tables, Collection<TableUpkeep> done, int toCompact, boolean compacted) {
        List<String> parts = new ArrayList<>();
        long files = done.stream().mapToLong(TableUpkeep::filesRemoved).sum();
        long versions =
                done.stream().mapToLong(table -> table.history().versions()).sum();
        String removed = dryRun ? "would remove " : "removed ";
        if (files > 0) {
            parts.add(removed
                    + TableUpkeep.files(
                            files,
                            done.stream().mapToLong(TableUpkeep::bytesRemoved).sum()));
        }
        if (versions > 0) {
            parts.add(removed + Quantities.count(versions, "old version"));
        }
        if (toCompact > 0) {
            String verb = noCompact
                    ? "left small files in "
                    : dryRun ? "would compact " : compacted ? "compacted " : "could not finish compacting ";
            parts.add(verb + Quantities.count(toCompact, "table"));
        }
        if (done.size() < tables) {
            parts.add(Quantities.count(tables - done.size(), "table") + " failed");
        }
        return "Checked " + Quantities.count(tables, "table") + ": "
                + (parts.isEmpty() ? "nothing to do" : String.join(", ", parts)) + ".";
    }

    private void print(String line) {
        PrintWriter out = spec.commandLine().getOut();
        out.println(TextTable.printable(line));
        out.flush();
    }
}

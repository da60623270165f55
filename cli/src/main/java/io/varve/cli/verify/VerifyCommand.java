package io.varve.cli.verify;

import io.varve.cli.TableOptions;
import io.varve.cli.TextTable;
import io.varve.command.Exit;
import io.varve.common.Quantities;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.admin.Finding;
import io.varve.table.admin.Verify;
import io.varve.upsert.DuplicateKeys;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints every fault, and the first few of what is only worth knowing. */
@Command(
        name = "verify",
        description = {
            "Check that a table's files and its log agree.",
            "Reads every file, and exits with 1 if one is missing, is damaged or holds a record twice, or if a commit is stuck. It writes nothing, and may run beside sinks and compactions."
        })
public final class VerifyCommand implements Callable<Integer> {
    private static final int MAX_NOTES = 20;
    private static final Set<Finding.Kind> UNREADABLE =
            Set.of(Finding.Kind.MISSING_FILE, Finding.Kind.WRONG_SIZE, Finding.Kind.DAMAGED_FILE);

    @Spec
    CommandSpec spec;

    @Mixin
    TableOptions target = new TableOptions();

    @Option(
            names = "--quick",
            description = "Check only the log and the names and sizes of the files, without reading them.")
    boolean quick;

    @Override
    public Integer call() {
        return target.forEachTableAndLostLog((name, table) -> verify(table));
    }

    private int verify(Table table) {
        DuplicateCheck rows = new DuplicateCheck(table);
        Verify.Report report = Verify.run(table, Clock.systemUTC(), quick ? Verify.Contents.UNREAD : rows);
        List<Finding> findings = new ArrayList<>(rows.findings());
        // The rows tell of a rewind once for each partition, where the log does so for each commit.
        boolean rewindReported = findings.stream().anyMatch(finding -> finding.kind() == Finding.Kind.RELOADED_OFFSETS);
        report.findings().stream()
                .filter(finding -> !rewindReported || finding.kind() != Finding.Kind.RELOADED_OFFSETS)
                .forEach(findings::add);
        // A damaged or missing file has been reported, and would only fail the search for keys.
        if (!quick
                && report.snapshot().state().layout().upserts()
                && findings.stream().map(Finding::kind).noneMatch(UNREADABLE::contains)) {
            DuplicateKeys.find(table, TableContext.system("varve verify", Runnable::run))
                    .ifPresent(found -> findings.add(new Finding(
                            Finding.Kind.DOUBLED_RECORDS,
                            table.store().url(),
                            found + " A new snapshot from Debezium replaces them.")));
        }
        List<Finding> faults = findings.stream().filter(Finding::isFault).toList();

        print(table.store().url() + ": " + (faults.isEmpty() ? "OK" : Quantities.count(faults.size(), "fault"))
                + ". Checked "
                + Quantities.count(report.snapshot().files().size(), "file")
                + (rows.rows().isEmpty()
                        ? ""
                        : " and " + Quantities.count(rows.rows().getAsLong(), "row"))
                + " at version " + report.snapshot().state().version() + ".");
        faults.forEach(fault -> print("  FAULT  " + fault.message()));
        List<String> notes = new ArrayList<>(rows.limits());
        if (quick) {
            notes.add("--quick opened no data file, so damage inside one was not looked for.");
        }
        if (report.replaced() > 0) {
            notes.add("A rewrite replaced " + Quantities.count(report.replaced(), "file")
                    + " before the check got there.");
        }
        findings.stream()
                .filter(finding -> !finding.isFault())
                .map(Finding::message)
                .forEach(notes::add);
        notes.stream().limit(MAX_NOTES).forEach(note -> print("  note   " + note));
        if (notes.size() > MAX_NOTES) {
            print("  and " + Quantities.count(notes.size() - MAX_NOTES, "more note"));
        }
        return faults.isEmpty() ? Exit.OK : Exit.FAILED;
    }

    private void print(String line) {
        PrintWriter out = spec.commandLine().getOut();
        out.println(TextTable.printable(line));
    }
}

package io.varve.cli.status;

import io.varve.cli.TextTable;
import io.varve.command.Units;
import io.varve.common.Quantities;
import io.varve.table.Capability;
import io.varve.table.Layout;
import io.varve.table.TableState;
import io.varve.table.admin.Status;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.table.retention.RetentionPolicy;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;

/** One table's status, for a person. What needs attention comes first. */
final class StatusText {
    private static final int MAX_PARTITIONS = 64;
    private static final int MAX_BAR_WIDTH = 30;

    private final TableHealth health;
    private final Status status;
    private final TableState state;
    private final Instant now;
    private final PrintWriter out;

    StatusText(TableHealth health, Instant now, PrintWriter out) {
        this.health = health;
        this.status = health.status();
        this.state = status.state();
        this.now = now;
        this.out = out;
    }

    void print() {
        out.println(TextTable.printable(status.url()));
        summary().print(out);
        if (status.files() > 0) {
            section(sizes());
        }
        if (!state.sources().isEmpty()) {
            section(offsets());
        }
        if (state.sources().size() > MAX_PARTITIONS) {
            out.println("  and " + Units.count(state.sources().size() - MAX_PARTITIONS) + " more; --json has them all");
        }
        if (state.schema() != null) {
            section(columns());
        }
    }

    private void section(TextTable text) {
        out.println();
        text.print(out);
    }

    private TextTable summary() {
        Layout layout = state.layout();
        TextTable text = new TextTable("Format", status.format().name() + ", " + layout.fileFormat());
        health.problems().forEach(problem -> text.add(problem.kind().label(), problem.message()));
        status.unpublished().stream()
                .filter(version -> !version.stuck())
                .forEach(version -> text.add("Pending", version.describe()));
        TableLag lag = health.lag();
        if (lag != null) {
            text.add("Lag", Quantities.count(lag.records(), "record"));
        }
        text.add("Rows", rows());
        text.add("Files", files());
        text.add(
                "Partitioned by",
                layout.partitionBy().isEmpty()
                        ? "nothing"
                        : layout.describePartitioning(status.format()) + " (" + layout.timezone() + ")");
        text.add("Version", state.version() + ", " + ago(state.time()) + ", by " + state.author());
        text.add("Watermark", watermark());
        RetentionPolicy policy = RetentionPolicy.storedIn(state);
        policy.rows()
                .ifPresent(rows -> text.add(
                        "Retention", Units.age(rows) + ", with a grace period of " + Units.age(policy.grace())));
        policy.history().ifPresent(history -> text.add("History kept", Units.age(history)));
        if (status.unpublished().isEmpty()) {
            text.add("Pending", "nothing");
        }
        text.add("Not checked", "data files and older log entries; `varve verify` checks them");
        return text;
    }

    private String rows() {
        if (status.rows().isEmpty()) {
            return "not counted in the log; `varve verify` counts them";
        }
        String others = status.foreignFiles() == 0 || !status.format().supports(Capability.DIRECTORY_LISTING)
                ? ""
                : ", and those of " + Quantities.count(status.foreignFiles(), "file") + " that Varve did not write";
        return Units.count(status.rows().getAsLong()) + others;
    }

    private String files() {
        return Units.count(status.files()) + " in " + Quantities.count(status.directories(), "directory") + ", "
                + Units.bytes(status.bytes());
    }

    private String watermark() {
        SourcePartition slowest = status.watermark().heldBy();
        if (slowest == null) {
            return "none; watermark.delay.ms turns it on";
        }
        if (status.watermark().time() == Progress.NONE) {
            return "none yet, held back by " + slowest + ", which has had no record";
        }
        Instant time = Instant.ofEpochMilli(status.watermark().time());
        return time + " (" + ago(time) + "), held back by " + slowest;
    }

    private TextTable sizes() {
        long most =
                status.sizes().stream().mapToLong(Status.SizeClass::files).max().orElse(1);
        TextTable text = new TextTable("File size", ">Files", "");
        for (Status.SizeClass size : status.sizes()) {
            String range = size.below() == Long.MAX_VALUE
                    ? Units.bytes(size.from()) + " or more"
                    : "under " + Units.bytes(size.below());
            text.add(range, Units.count(size.files()), "#".repeat((int)
                            Math.ceil((double) MAX_BAR_WIDTH * size.files() / most)));
        }
        return text;
    }

    private TextTable offsets() {
        TextTable text = new TextTable("Partition", ">Next offset", "Newest record", "Connector", "");
        state.sources().entrySet().stream().limit(MAX_PARTITIONS).forEach(source -> {
            Progress progress = source.getValue();
            text.add(
                    source.getKey(),
                    Units.offset(progress.nextOffset()),
                    progress.maxTimestamp() == Progress.NONE ? "" : Instant.ofEpochMilli(progress.maxTimestamp()),
                    progress.owner(),
                    progress.isSeekPending()
                            ? "set by an operator " + ago(Instant.ofEpochMilli(progress.seekRequestedAt()))
                            : "");
        });
        return text;
    }

    private TextTable columns() {
        TextTable text = new TextTable("Column", "Type");
        for (StatusColumn column : StatusColumn.of(state)) {
            text.add(
                    column.name(),
                    column.type() + (column.nullable() ? "" : " not null") + (column.key() ? ", key" : ""));
        }
        return text;
    }

    private String ago(Instant time) {
        return Units.age(Duration.between(time, now)) + " ago";
    }
}

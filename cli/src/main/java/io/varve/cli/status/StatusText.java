package io.varve.cli.status;

import io.varve.cli.Grid;
import io.varve.command.Units;
import io.varve.table.Layout;
import io.varve.table.Progress;
import io.varve.table.SourcePartition;
import io.varve.table.TableState;
import io.varve.table.admin.Status;
import io.varve.table.admin.Unpublished;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;

/** One table's status, for a person. What needs attention comes first. */
final class StatusText {
    private static final int MOST_PARTITIONS = 64;
    private static final int LONGEST_BAR = 30;

    private final Status status;
    private final TableState state;
    private final Instant now;
    private final PrintWriter out;

    StatusText(Status status, Instant now, PrintWriter out) {
        this.status = status;
        this.state = status.state();
        this.now = now;
        this.out = out;
    }

    void print() {
        out.println(Grid.printable(status.url()));
        summary().print(out);
        if (status.files() > 0) {
            section(sizes());
        }
        if (!state.sources().isEmpty()) {
            section(offsets());
        }
        if (state.sources().size() > MOST_PARTITIONS) {
            out.println(
                    "  and " + Units.count(state.sources().size() - MOST_PARTITIONS) + " more; --json has them all");
        }
        if (state.schema() != null) {
            section(columns());
        }
    }

    private void section(Grid grid) {
        out.println();
        grid.print(out);
    }

    private Grid summary() {
        Layout layout = state.layout();
        Grid grid = new Grid("Format", status.format() + ", " + layout.fileFormat());
        for (Unpublished version : status.unpublished()) {
            grid.add(version.stuck() ? "STUCK" : "Pending", version.describe());
        }
        grid.add("Rows", rows());
        grid.add("Files", files());
        grid.add(
                "Partitioned by",
                layout.partitionBy().isEmpty() ? "nothing" : layout.partitionBy() + " (" + layout.timezone() + ")");
        grid.add("Version", state.version() + ", " + ago(state.time()) + ", by " + state.author());
        grid.add("Watermark", watermark());
        if (status.unpublished().isEmpty()) {
            grid.add("Pending", "nothing");
        }
        grid.add("Not checked", "data files and older log entries; `varve verify` checks them");
        return grid;
    }

    private String rows() {
        if (status.rows().isEmpty()) {
            return "not counted in the log; `varve verify` counts them";
        }
        String others = status.foreignFiles() == 0 || !status.format().equals("directory")
                ? ""
                : ", and those of " + Units.count(status.foreignFiles(), "file") + " that Varve did not write";
        return Units.count(status.rows().getAsLong()) + others;
    }

    private String files() {
        return Units.count(status.files()) + " in " + Units.count(status.directories())
                + (status.directories() == 1 ? " directory, " : " directories, ") + Units.bytes(status.bytes());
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

    private Grid sizes() {
        long most =
                status.sizes().stream().mapToLong(Status.SizeClass::files).max().orElse(1);
        Grid grid = new Grid("File size", ">Files", "");
        for (Status.SizeClass size : status.sizes()) {
            String range = size.below() == Long.MAX_VALUE
                    ? Units.bytes(size.from()) + " or more"
                    : "under " + Units.bytes(size.below());
            grid.add(range, Units.count(size.files()), "#".repeat((int)
                            Math.ceil((double) LONGEST_BAR * size.files() / most)));
        }
        return grid;
    }

    private Grid offsets() {
        Grid grid = new Grid("Partition", ">Next offset", "Newest record", "Connector", "");
        state.sources().entrySet().stream().limit(MOST_PARTITIONS).forEach(source -> {
            Progress progress = source.getValue();
            grid.add(
                    source.getKey(),
                    Units.offset(progress.nextOffset()),
                    progress.maxTimestamp() == Progress.NONE ? "" : Instant.ofEpochMilli(progress.maxTimestamp()),
                    progress.owner(),
                    progress.isMarked() ? "set by an operator " + ago(Instant.ofEpochMilli(progress.markedAt())) : "");
        });
        return grid;
    }

    private Grid columns() {
        Grid grid = new Grid("Column", "Type");
        for (ColumnTypes.Column column : ColumnTypes.of(state)) {
            grid.add(
                    column.name(),
                    column.type() + (column.nullable() ? "" : " not null") + (column.key() ? ", key" : ""));
        }
        return grid;
    }

    private String ago(Instant time) {
        return Units.age(Duration.between(time, now)) + " ago";
    }
}

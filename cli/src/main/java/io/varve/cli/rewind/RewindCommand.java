package io.varve.cli.rewind;

import io.varve.cli.TableOptions;
import io.varve.cli.TextTable;
import io.varve.command.Exit;
import io.varve.command.Units;
import io.varve.common.Quantities;
import io.varve.common.UserException;
import io.varve.table.Table;
import io.varve.table.admin.Rewind;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.batch.SnapshotWait;
import java.io.PrintWriter;
import java.time.Clock;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Plans the moves of every table before it makes any, so that a mistake in the options changes nothing. */
@Command(
        name = "rewind",
        description = {
            "Move a table's offsets, without Connect's REST API.",
            "Rows already written stay, so going back loads records a second time. The connector may be running."
        },
        footer = {"%nExample:", "  varve rewind s3://lake/orders --partition 0 --to-offset 1500"})
public final class RewindCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    TableOptions target = new TableOptions();

    @Mixin
    PartitionOptions partitions = new PartitionOptions();

    @Option(
            names = {"--to-offset", "--offset"},
            paramLabel = "N",
            description = "Move to this offset, which is the next one to load.")
    @Nullable
    Long offset;

    @Option(names = "--to-earliest", description = "Move to the earliest offset that Kafka still has.")
    boolean earliest;

    @Option(
            names = "--shift-by",
            paramLabel = "N",
            description = "Move by this many offsets. A negative number moves back.")
    @Nullable
    Long shift;

    @Option(
            names = "--to-snapshot",
            description = "Have an upsert table pass over all records until Debezium's next snapshot, which replaces"
                    + " its rows.")
    boolean toSnapshot;

    @Option(
            names = "--to-current",
            description = "Cancel --to-snapshot, dismiss INCOMPLETE and DOUBTFUL, and go on from the table's offsets.")
    boolean toCurrent;

    @Option(names = "--dry-run", description = "Show how the offsets would move, and change nothing.")
    boolean dryRun;

    @Override
    public Integer call() {
        if (Collections.frequency(List.of(offset != null, shift != null, earliest, toSnapshot, toCurrent), true) != 1) {
            throw new UserException("Say where to go with one of --to-offset N, --to-earliest, --shift-by N,"
                    + " --to-snapshot and --to-current.");
        } else if (toSnapshot || toCurrent) {
            return target.withTables(tables -> setSnapshotWait(tables.values()));
        }
        if (offset != null && offset < 0) {
            throw new UserException("--to-offset is " + offset + ". Use 0 or more; --shift-by moves by a count.");
        }
        return target.withTables(tables -> {
            Map<Table, List<Rewind.Move>> plan = plan(tables.values());
            plan.forEach(this::move);
            PrintWriter out = spec.commandLine().getOut();
            out.println(
                    dryRun
                            ? "This was a dry run: no offset was moved."
                            : "Rows already written stay. Running tasks continue from the new"
                                    + " offsets; restart any that have failed.");
            if (plan.values().stream().flatMap(List::stream).anyMatch(RewindCommand::passesOver)) {
                out.println("No record between From and To will be loaded. A failed task has not committed the good"
                        + " records just before its bad one, so if more than one offset is passed over, those are left"
                        + " out too. To keep them, move back to From, and let errors.tolerance=all and a dead letter"
                        + " queue take the bad record.");
                out.println("If a transform may rename topics, and the converter fails on a record that is passed over,"
                        + " also move the consumer group: PATCH /connectors/NAME/offsets.");
            }
            return Exit.OK;
        });
    }

    private int setSnapshotWait(Collection<Table> tables) {
        if (partitions.namesSome()) {
            throw new UserException("A wait for a snapshot concerns the whole table. Leave out --partition.");
        }
        tables.forEach(SnapshotWait::requireUpserts);
        PrintWriter out = spec.commandLine().getOut();
        for (Table table : tables) {
            if (toSnapshot && !dryRun) {
                SnapshotWait.start(table);
            } else if (!dryRun) {
                SnapshotWait.cancel(table);
            }
            out.println(TextTable.printable(table.store().url()));
        }
        if (dryRun) {
            out.println("This was a dry run: nothing was changed.");
        } else if (toSnapshot) {
            out.println("No more records will be applied until Debezium sends a blocking or initial snapshot, unless it"
                    + " has sent one already. Restart any task that has failed. To cancel this, use --to-current.");
        } else {
            out.println("Running tasks continue from the table's offsets; restart any that have failed.");
        }
        return Exit.OK;
    }

    private Map<Table, List<Rewind.Move>> plan(Collection<Table> tables) {
        Map<Table, Map<SourcePartition, Progress>> sources = new LinkedHashMap<>();
        Set<SourcePartition> known = new HashSet<>();
        for (Table table : tables) {
            table.state().ifPresent(state -> {
                sources.put(table, state.sources());
                known.addAll(state.sources().keySet());
            });
        }
        Set<SourcePartition> chosen = partitions.among(known);
        Map<Table, List<Rewind.Move>> plan = new LinkedHashMap<>();
        sources.forEach((table, all) -> {
            List<Rewind.Move> moves = all.entrySet().stream()
                    .filter(source -> chosen.contains(source.getKey()))
                    .map(source -> planned(source.getKey(), source.getValue().nextOffset()))
                    .toList();
            if (!moves.isEmpty()) {
                plan.put(table, moves);
            }
        });
        return plan;
    }

    private Rewind.Move planned(SourcePartition source, long from) {
        if (shift == null) {
            return new Rewind.Move(source, from, offset == null ? 0 : offset);
        }
        if (from == Progress.NONE) {
            throw new UserException(
                    source + " has no offset to shift yet. Leave it out with --partition, or use --to-offset.");
        }
        if (shift > Long.MAX_VALUE - from) {
            throw new UserException("--shift-by is " + shift + ", which leads past the highest possible offset.");
        }
        return new Rewind.Move(source, from, Math.max(0, from + shift));
    }

    private void move(Table table, List<Rewind.Move> planned) {
        Map<SourcePartition, Long> offsets = new TreeMap<>();
        planned.forEach(move -> offsets.put(move.source(), move.to()));
        TextTable text = new TextTable("Partition", ">From", ">To", "");
        for (Rewind.Move move : dryRun ? planned : Rewind.apply(table, offsets, Clock.systemUTC())) {
            text.add(move.source(), Units.offset(move.from()), move.to(), effect(move));
        }
        PrintWriter out = spec.commandLine().getOut();
        out.println(TextTable.printable(table.store().url()));
        text.print(out);
    }

    private static boolean passesOver(Rewind.Move move) {
        return move.to() > Math.max(move.from(), 0);
    }

    private static String effect(Rewind.Move move) {
        if (move.from() == Progress.NONE) {
            return passesOver(move) ? "all offsets below " + move.to() + " to pass over" : "";
        }
        if (move.from() == move.to()) {
            return "";
        }
        return move.to() < move.from()
                ? Quantities.count(move.from() - move.to(), "offset") + " to load again"
                : Quantities.count(move.to() - move.from(), "offset") + " to pass over";
    }
}

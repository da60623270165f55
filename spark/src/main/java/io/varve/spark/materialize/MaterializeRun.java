package io.varve.spark.materialize;

import static io.varve.common.Quantities.count;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.cdc.fold.ChangeBatch;
import io.varve.cdc.fold.KeyChanges;
import io.varve.cdc.fold.RowFold;
import io.varve.cdc.fold.RowKey;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.Summary;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.table.retention.Retention;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One try at bringing the target to one version of the source. It gives no summary if another run got in first. */
final class MaterializeRun {
    private final EventShuffle shuffle;
    private final ChangeTable table;
    private final Snapshot source;
    private final TargetTable target;
    private final String schema;
    private final List<String> notes = new ArrayList<>();

    MaterializeRun(EventShuffle shuffle, ChangeTable table, Snapshot source, TargetTable target) {
        this.shuffle = shuffle;
        this.table = table;
        this.source = source;
        this.target = target;
        schema = UUID.nameUUIDFromBytes(target.shape().schema().toString().getBytes(UTF_8))
                .toString();
        notes.addAll(RunNotes.ofAbsentColumns(source.state(), table.columns()));
    }

    /** @param reason why this run cannot go on from the last; null for a first run, or if the user gave --full */
    Optional<Summary> full(@Nullable String reason) {
        List<InputSplit> inputs = InputSplit.ofSource(source.files());
        SourceEvents events = SourceEvents.scan(shuffle, table, inputs, Map.of(), Map.of());
        requireHistory(events, reason);
        long lost = lostEvents(events);
        if (lost > 0) {
            String lack = "files lack " + count(lost, "event") + " that its log counts";
            if (reason != null) {
                throw new TableException(table.shape().address() + " must be read whole, because " + reason
                        + ". But its " + lack + ", so the target would lose rows. Restore the files, or have Debezium"
                        + " send a new snapshot and then give --full.");
            }
            notes.add("The source's " + lack + ". Rows that came only from those events are missing.");
        }
        if (reason != null) {
            notes.add("The whole source was read, because " + reason + ".");
        }
        return write(inputs, events, events.findKeyChanges(shuffle, inputs), null);
    }

    /** After retention, a full run is right only if a snapshot or a truncate supersedes all that was removed. */
    private void requireHistory(SourceEvents all, @Nullable String reason) {
        Map<String, String> properties = source.state().properties();
        String before = properties.get(TableState.RETENTION_REMOVED_BEFORE);
        String removed = properties.getOrDefault(Retention.REMOVED_POSITION, "");
        boolean superseded = all.batch().states().values().stream()
                .flatMap(partition ->
                        Stream.concat(Stream.ofNullable(partition.snapshot()), Stream.ofNullable(partition.truncate())))
                .flatMap(at -> Stream.ofNullable(at.position()))
                .anyMatch(position -> position.compareTo(removed) > 0);
        if (before == null || superseded) {
            return;
        }
        TableAddress address = table.shape().address();
        if (CommittedFiles.areChecked(address)) {
            throw new TableException(address + " must be read whole" + (reason == null ? "" : ", because " + reason)
                    + ". But retention has removed its events from before " + before
                    + ", and no later snapshot remains, so the"
                    + " target would lack rows. Have Debezium send a new snapshot, or accept that with --set "
                    + CommittedFiles.FAIL_ON_DATA_LOSS + "=false.");
        }
        notes.add("Retention has removed the source's events from before " + before
                + ". Rows that came only from those events are missing.");
    }

    private long lostEvents(SourceEvents all) {
        return table.asOf() == null ? source.state().rows() - all.batch().size() : 0;
    }

    Optional<Summary> incremental(Table log) throws FullRunNeeded {
        MaterializeCheckpoint last = target.checkpoint();
        if (target.mayLackChanges(last)) {
            repairIfPossible();
        }
        List<InputSplit> inputs = InputSplit.ofSource(last.source()
                .filesSince(
                        log,
                        source,
                        table.kafkaOrder(),
                        CommittedFiles.areChecked(table.shape().address())));
        if (inputs.isEmpty() && last.schema().equals(schema)) {
            return unchanged(last);
        } else if (last.provisional()) {
            throw new FullRunNeeded("the last run had only part of a change that spans partitions");
        }
        Map<Integer, Long> firstOffsets = table.kafkaOrder() ? last.source().offsets() : Map.of();
        SourceEvents events = SourceEvents.scan(shuffle, table, inputs, firstOffsets, last.partitions());
        Optional<String> conflict = events.batch().conflict();
        if (conflict.isPresent()) {
            throw new FullRunNeeded(conflict.get());
        }
        KeyChanges keyChanges = events.findKeyChanges(shuffle, inputs);
        if (events.batch().startsAfresh()) {
            return write(inputs, events, keyChanges, null);
        } else if (keyChanges.needsHistory()) {
            throw new FullRunNeeded("the two events of a primary key change arrived in different runs, and"
                    + " the row has large (TOAST) values");
        }
        return write(inputs, events, keyChanges, last);
    }

    /** Asks for a full run, unless the source has lost events that the target still has the rows of. */
    private void repairIfPossible() throws FullRunNeeded {
        String reason = "an earlier release made the target, and may have skipped some of this database's changes";
        SourceEvents all = SourceEvents.scan(shuffle, table, InputSplit.ofSource(source.files()), Map.of(), Map.of());
        if (lostEvents(all) <= 0 && !source.state().properties().containsKey(TableState.RETENTION_REMOVED_BEFORE)) {
            throw new FullRunNeeded(reason);
        }
        notes.add("Some rows may be out of date, because " + reason + ". The source no longer has all events to make"
                + " them again. Have Debezium send a new snapshot.");
    }

    /** The source's version still moves, so that the source's log may be pruned. */
    private Optional<Summary> unchanged(MaterializeCheckpoint last) {
        SourceVersion now = SourceVersion.of(source.state());
        MaterializeCheckpoint next = new MaterializeCheckpoint(
                last.recipe(), schema, now, last.partitions(), last.provisional(), last.ranges());
        return (now.equals(last.source()) && target.remembersOptions()) || target.commit(List.of(), List.of(), next)
                ? Optional.of(new Summary("no new events; " + holds(next), notes, List.of()))
                : Optional.empty();
    }

    /** @param base null if none of the target's rows stay */
    private Optional<Summary> write(
            List<InputSplit> inputs, SourceEvents events, KeyChanges keyChanges, @Nullable MaterializeCheckpoint base) {
        ChangeBatch batch = events.batch();
        notes.addAll(0, table.cautions());
        RunTag tag = RunTag.create();
        List<RangeWriter.Result> results;
        try {
            // Plain readers take all files to have one schema, so a new one touches them all.
            results = base == null
                    ? MergePass.afresh(target, shuffle, inputs, events, keyChanges)
                            .run(shuffle, inputs, false, tag)
                    : MergePass.into(target, base.ranges(), events, keyChanges)
                            .run(shuffle, inputs, !base.schema().equals(schema), tag);
        } catch (Exception e) {
            target.discard(tag, e);
            throw e;
        }
        Set<String> replaced = base == null
                ? target.files().stream().map(DataFile::path).collect(Collectors.toSet())
                : results.stream().flatMap(result -> result.replaced().stream()).collect(Collectors.toSet());
        List<StagedFile> files = new ArrayList<>();
        List<KeyRange> ranges = new ArrayList<>(base == null ? List.of() : base.ranges());
        ranges.removeIf(range -> replaced.contains(range.path()));
        for (RangeWriter.Result result : results) {
            files.addAll(result.files());
            ranges.addAll(result.ranges());
        }
        if (ranges.isEmpty()) {
            files.add(target.stageEmptyFile(tag));
            ranges.add(new KeyRange(files.get(0).path(), RowKey.EMPTY, 0));
        }
        ranges.sort(Comparator.comparing(KeyRange::first));
        RowFold.Doubts doubts =
                results.stream().map(RangeWriter.Result::doubts).reduce(RowFold.Doubts.NONE, RowFold.Doubts::plus);
        notes.addAll(RunNotes.ofSkips(batch));
        notes.addAll(RunNotes.ofDoubts(doubts, keyChanges));
        // A partition that lags may still bring the other half of a key change, or the insert of a keyless delete.
        boolean provisional = keyChanges.isProvisional()
                || (doubts.unmatched() > 0 && table.fold().mayReorder());
        MaterializeCheckpoint next = new MaterializeCheckpoint(
                table.recipe(), schema, SourceVersion.of(source.state()), batch.states(), provisional, ranges);
        boolean landed = target.commit(replaced.stream().sorted().toList(), files, next);
        tag.sweep(target.shape().address().store());
        String text = "read " + count(batch.size(), "event") + " from "
                + count(inputs.stream().mapToLong(input -> input.files().size()).sum(), "file") + " and wrote "
                + count(files.size(), "file") + "; " + holds(next);
        return landed ? Optional.of(new Summary(text, notes, List.of())) : Optional.empty();
    }

    private String holds(MaterializeCheckpoint checkpoint) {
        return target.shape().address() + " holds " + count(checkpoint.rows(), "row") + " in "
                + count(checkpoint.ranges().size(), "file");
    }
}

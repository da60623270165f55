package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeBatch;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.FoldException;
import io.varve.cdc.fold.FoldOptions;
import io.varve.cdc.fold.PartitionScan;
import io.varve.cdc.fold.PartitionState;
import io.varve.cdc.fold.RowFold;
import io.varve.cdc.fold.TableFloor;
import io.varve.cdc.row.AvroRowEditor;
import io.varve.common.UserException;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.UpsertOptions;
import io.varve.upsert.files.KeyBounds;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.NewFiles;
import io.varve.upsert.files.TableColumns;
import io.varve.upsert.files.TableFiles;
import io.varve.upsert.index.Hashes;
import io.varve.upsert.index.TableIndex;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * Plans one batch, as often as its commit loses a race. A plan rests on one snapshot and on nothing else:
 *
 * <ol>
 *   <li>Read the records as events, and find those that take effect, by the rules of {@link ChangeBatch}.
 *   <li>Delete the stored rows that a truncate or a new snapshot supersedes.
 *   <li>Group each shard's events by key, and find the keys' stored rows.
 *   <li>Follow key changes. Cut a shard short at one that must wait for another shard, and go back to 1.
 *   <li>See that no key is in another shard too, by the rules of {@link StrayKeys}.
 *   <li>Write each key's last row, and delete its stored one.
 * </ol>
 */
public final class BatchPlanner {
    private final TableFiles files;
    private final UpsertOptions options;
    private final TableIndex index;
    private final MovedRows movedRows;
    private final Batch batch;
    private final SupersededRows superseded = new SupersededRows();
    private final StrayKeys strays;

    public BatchPlanner(
            TableFiles files,
            UpsertOptions options,
            TableIndex index,
            MovedRows movedRows,
            RecordedKeys recordedKeys,
            Batch batch) {
        this.files = files;
        this.options = options;
        this.index = index;
        this.movedRows = movedRows;
        this.batch = batch;
        strays = new StrayKeys(files, recordedKeys, options.trackedKeys());
    }

    /**
     * @param snapshot has the batch's columns, and the offsets that the batch expects
     * @return empty if the table's properties had to change first, so that the batch must be planned on a new snapshot
     * @throws UserException if the records do not say what the source holds
     */
    public Optional<UpsertPlan> plan(String tableId, Snapshot snapshot) {
        TableState state = snapshot.state();
        TableColumns columns =
                TableColumns.of(Objects.requireNonNullElse(state.schema(), BatchSchema.ONLY_POSITION), state.key());
        SourceChecks.requireOneTopic(state, batch);
        Collection<ShardEvents> shards = decode(columns, new ShardStates(state).floor());
        if (!SnapshotWait.admits(files.table(), snapshot, shards)) {
            return Optional.empty();
        }
        SortedMap<Integer, Long> waiting = new TreeMap<>();
        try {
            while (true) {
                Pass pass = new Pass(state, new LiveRows(files, tableId, snapshot, columns, index), shards);
                Map<Integer, Long> cuts = pass.followKeyChanges();
                if (cuts.isEmpty()) {
                    return pass.finish(tableId, waiting);
                }
                waiting.putAll(cuts);
                shards.stream()
                        .filter(shard -> cuts.containsKey(shard.number()))
                        .forEach(shard -> shard.cutAt(Objects.requireNonNull(cuts.get(shard.number()))));
            }
        } catch (FoldException e) {
            throw new UserException("The table " + e.getMessage() + " " + Remedies.NEW_SNAPSHOT, e);
        }
    }

    private Collection<ShardEvents> decode(TableColumns columns, TableFloor floor) {
        // Rows that go to several directories must be sorted, and equal rows counted.
        boolean holdAll = columns.isKeyless() || files.partitioning().levels().size() > 1;
        Function<ChangeRecord, EventDecoder> decoder = first ->
                new EventDecoder(first, columns, options, files.partitioning().levels(), floor);
        Map<Integer, ShardEvents> shards = new TreeMap<>();
        batch.offsets().forEach((source, range) -> {
            ShardRecords records = new ShardRecords(batch.records(), source, decoder);
            shards.put(source.partition(), new ShardEvents(records, range, new KeyBounds(columns), holdAll));
        });
        return shards.values();
    }

    /** One try at the events that have not been cut off. */
    private final class Pass {
        private final TableState state;
        private final LiveRows table;
        private final ShardStates stored;
        private final Collection<ShardEvents> shards;
        private final FoldOptions foldOptions;
        private final ChangeBatch changes;
        private final boolean floorRaised;
        private final Map<Integer, ShardKeys> keys = new TreeMap<>();

        Pass(TableState state, LiveRows table, Collection<ShardEvents> all) {
            this.state = state;
            this.table = table;
            stored = new ShardStates(state);
            shards = all.stream().filter(shard -> shard.range().isPresent()).toList();
            int partitions = 1
                    + state.sources().keySet().stream()
                            .mapToInt(SourcePartition::partition)
                            .max()
                            .orElse(0);
            foldOptions = new FoldOptions(table.columns().key(), partitions, FoldOptions.Order.KAFKA, true);
            if (table.columns().isKeyless() && state.schema() != null) {
                SourceChecks.requireCountable(stored, shards);
            }
            Map<Integer, PartitionState> before = new TreeMap<>();
            stored.all().forEach((number, shard) -> before.put(number, shard.order()));
            shards.forEach(shard ->
                    before.put(shard.number(), stored.of(shard.number()).orderFrom(shard.firstOffset())));
            changes = new ChangeBatch(
                    foldOptions,
                    before,
                    shards.stream().map(shard -> scan(shard, before)).toList());
            floorRaised = !changes.floor().isLevelWith(new TableFloor(foldOptions, before));
            superseded.delete(table, stored, before, changes.states(), changes.floor(), floorRaised);
            for (ShardEvents shard : shards) {
                keys.put(shard.number(), new ShardKeys(shard, changes, table));
            }
        }

        private PartitionScan scan(ShardEvents shard, Map<Integer, PartitionState> before) {
            PartitionState order = Objects.requireNonNull(before.get(shard.number()));
            // With a key, rows that are sent again replace themselves.
            Set<Long> snapshotStarts =
                    table.columns().isKeyless() ? marksOf(shard).starts() : Set.of();
            PartitionScan scan = new PartitionScan(
                    foldOptions, shard.number(), order, shard.events().iterator(), snapshotStarts);
            if (scan.needsHistory()) {
                throw SourceChecks.skippedWrongly(files.url(), shard.source(), order);
            }
            return scan;
        }

        /** Returns, for each shard that has one, the offset of its first key change whose old row is not known. */
        Map<Integer, Long> followKeyChanges() {
            Map<Integer, Long> cuts = new HashMap<>();
            if (!table.columns().isKeyless()) {
                KeyHandover handover = new KeyHandover(table, movedRows, newFold());
                shards.forEach(shard -> handover.add(shard, keysOf(shard).histories()));
                handover.follow().stream()
                        .map(ChangeEvent::at)
                        .forEach(at -> cuts.merge(at.partition(), at.offset(), Math::min));
            }
            return cuts;
        }

        /** Empty if the batch must be planned on a new snapshot. */
        Optional<UpsertPlan> finish(String tableId, SortedMap<Integer, Long> waiting) {
            return strays.check(tableId, stored, changes.floor(), foldOptions.partitions(), table, keys.values())
                    .map(properties -> write(properties, waiting));
        }

        private UpsertPlan write(Map<String, String> keyProperties, SortedMap<Integer, Long> waiting) {
            RowFold fold = newFold();
            try (NewFiles out = files.newFiles(table.columns().schema(), files.targetBytes())) {
                Map<ShardEvents, Hashes> written = new LinkedHashMap<>();
                for (ShardEvents shard : shards) {
                    ShardWriter writer = new ShardWriter(shard, files.directoryOf(shard.number()), table, fold);
                    written.put(shard, writer.write(keysOf(shard), out));
                }
                List<StagedFile> added = out.finish();
                written.forEach((shard, hashes) -> table.written(shard.number(), added, hashes, shard.bounds()));
                DoubtfulRows doubts = DoubtfulRows.of(changes, fold.doubts());
                return new UpsertPlan(
                        request(added, keyProperties, doubts),
                        changes.size(),
                        changes.redelivered(),
                        doubts,
                        waiting,
                        DeleteBudget.interval(table.touchedFiles()));
            }
        }

        private CommitRequest request(List<StagedFile> added, Map<String, String> keyProperties, DoubtfulRows doubts) {
            Map<SourcePartition, OffsetRange> offsets = new HashMap<>();
            Map<String, String> properties = new HashMap<>(keyProperties);
            properties.putAll(doubts.properties(stored.snapshotName(changes.floor())));
            properties.putAll(SnapshotWait.after(state, changes.floor()));
            properties.putAll(SnapshotProgress.after(
                    shards, changes.floor(), files.context().clock().millis(), options.commitInterval()));
            Set<Integer> relied = new TreeSet<>(floorRaised ? stored.all().keySet() : Set.of());
            for (ShardEvents shard : shards) {
                OffsetRange range = shard.range().orElseThrow();
                offsets.put(shard.source(), range);
                properties.putAll(ShardStates.property(shard.number(), stateAfter(shard, range)));
                relied.add(shard.number());
            }
            if (floorRaised || !stored.all().keySet().containsAll(relied)) {
                properties.putAll(stored.nextEpoch());
            }
            boolean removes = !table.removedFiles().isEmpty();
            return CommitRequest.of(
                            removes ? TableChange.Kind.REPLACE : TableChange.Kind.APPEND,
                            removes ? RemovedFiles.of(state.version(), table.removedFiles()) : RemovedFiles.NONE,
                            added)
                    .withRowDeletes(table.rowDeletes())
                    .withOffsets(batch.owner(), offsets)
                    .requiring(stored.unchanged(relied))
                    .withUpdate(Update.ofProperties(properties));
        }

        private ShardState stateAfter(ShardEvents shard, OffsetRange range) {
            ShardState before = stored.of(shard.number());
            PartitionState order = Objects.requireNonNull(changes.states().get(shard.number()));
            long firstTime = Math.min(before.firstTime(), shard.earliestTime());
            // The positions of a restored database start lower, so the times of the earlier ones would mislead.
            boolean newSnapshot =
                    !Objects.equals(order.snapshot(), before.order().snapshot());
            long since =
                    newSnapshot && order.snapshot() != null ? order.snapshot().offset() : 0;
            CommitTimes times = (newSnapshot ? CommitTimes.NONE : before.times())
                    .plus(shard, since, before.order().highTime());
            return new ShardState(
                    order, range.nextOffset(), firstTime, times, marksOf(shard).ended());
        }

        private SnapshotMarks marksOf(ShardEvents shard) {
            return SnapshotMarks.of(shard, stored.of(shard.number()));
        }

        private ShardKeys keysOf(ShardEvents shard) {
            return Objects.requireNonNull(keys.get(shard.number()));
        }

        private RowFold newFold() {
            TableColumns columns = table.columns();
            return new RowFold(foldOptions, new AvroRowEditor(columns.schema(), columns.documentColumn()));
        }
    }
}

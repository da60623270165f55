package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeBatch;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.FoldException;
import io.varve.cdc.fold.FoldOptions;
import io.varve.cdc.fold.PartitionScan;
import io.varve.cdc.fold.PartitionState;
import io.varve.cdc.fold.RowFold;
import io.varve.cdc.fold.RowKey;
import io.varve.cdc.fold.TableFloor;
import io.varve.cdc.row.AvroRowEditor;
import io.varve.common.UserException;
import io.varve.row.schema.SchemaConflictException;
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
import io.varve.upsert.index.TableIndex;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.avro.Schema;

/**
 * Plans one batch, as often as its commit loses a race. A plan rests on one snapshot and on nothing else:
 *
 * <ol>
 *   <li>Read the records as events, and find those that take effect, by the rules of {@link ChangeBatch}.
 *   <li>Delete the stored rows that a truncate or a new snapshot supersedes.
 *   <li>Group each shard's events by key, and find the keys' stored rows.
 *   <li>Follow key changes. Cut a shard short at one that must wait for another shard, and go back to 1.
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

    public BatchPlanner(TableFiles files, UpsertOptions options, TableIndex index, MovedRows movedRows, Batch batch) {
        this.files = files;
        this.options = options;
        this.index = index;
        this.movedRows = movedRows;
        this.batch = batch;
    }

    /**
     * @param snapshot has the batch's columns, and the offsets that the batch expects
     * @throws UserException if the records do not say what the source holds
     */
    public UpsertPlan plan(String tableId, Snapshot snapshot) {
        TableState state = snapshot.state();
        TableColumns columns =
                TableColumns.of(Objects.requireNonNullElse(state.schema(), BatchSchema.ONLY_POSITION), state.key());
        SourceChecks.requireOneTopic(state, batch);
        Collection<ShardEvents> shards = decode(columns);
        SortedMap<Integer, Long> waiting = new TreeMap<>();
        try {
            while (true) {
                Pass pass = new Pass(state, new LiveRows(files, tableId, snapshot, columns, index), shards);
                Map<Integer, Long> cuts = pass.followKeyChanges();
                if (cuts.isEmpty()) {
                    return pass.write(waiting);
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

    private Collection<ShardEvents> decode(TableColumns columns) {
        Map<Integer, ShardEvents> shards = new TreeMap<>();
        batch.offsets()
                .forEach((source, range) ->
                        shards.put(source.partition(), new ShardEvents(source, range, new KeyBounds(columns))));
        IdentityHashMap<Schema, EventDecoder> ofChanges = new IdentityHashMap<>();
        IdentityHashMap<Schema, EventDecoder> ofTombstones = new IdentityHashMap<>();
        IdentityHashMap<Schema, EventDecoder> ofTruncates = new IdentityHashMap<>();
        batch.records().forEach(record -> {
            ShardEvents shard = Objects.requireNonNull(shards.get(record.partition()));
            IdentityHashMap<Schema, EventDecoder> decoders = switch (record.kind()) {
                case ROW, KEY_CHANGE -> ofChanges;
                case TOMBSTONE -> ofTombstones;
                case TRUNCATE -> ofTruncates;
            };
            try {
                EventDecoder decoder = decoders.computeIfAbsent(
                        record.schema(),
                        schema -> new EventDecoder(
                                record, columns, options, files.partitioning().levels()));
                shard.add(record, decoder.decode(record, shard.bounds()));
            } catch (UserException | SchemaConflictException e) {
                throw new UserException(
                        "The record at offset " + record.offset() + " of " + shard.source() + " cannot be applied. "
                                + e.getMessage(),
                        e);
            }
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
        private final Map<Integer, List<KeyHistory>> histories = new HashMap<>();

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
                histories.put(shard.number(), KeyHistory.of(shard, changes.effective(shard.events().stream()), table));
            }
        }

        private PartitionScan scan(ShardEvents shard, Map<Integer, PartitionState> before) {
            PartitionState order = Objects.requireNonNull(before.get(shard.number()));
            PartitionScan scan = new PartitionScan(
                    foldOptions, shard.number(), order, shard.events().iterator());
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
                shards.forEach(shard -> handover.add(shard, historiesOf(shard)));
                handover.follow().stream()
                        .map(ChangeEvent::at)
                        .forEach(at -> cuts.merge(at.partition(), at.offset(), Math::min));
            }
            return cuts;
        }

        UpsertPlan write(SortedMap<Integer, Long> waiting) {
            refuseStrayKeys();
            RowFold fold = newFold();
            try (NewFiles out = files.newFiles(table.columns().schema(), files.targetBytes())) {
                for (ShardEvents shard : shards) {
                    new ShardWriter(shard, files.directoryOf(shard.number()), table, fold)
                            .write(historiesOf(shard), out);
                }
                return new UpsertPlan(
                        request(out.finish()), changes.size(), changes.redelivered(), fold.doubts(), waiting);
            }
        }

        private void refuseStrayKeys() {
            if (!table.columns().isKeyless() && foldOptions.partitions() > 1) {
                Map<Integer, List<RowKey>> keys = new TreeMap<>();
                histories.forEach((number, own) ->
                        keys.put(number, own.stream().map(KeyHistory::key).toList()));
                shards.forEach(
                        shard -> StrayKeys.refuse(shard, keysToCheck(shard) > 0, historiesOf(shard), keys, table));
            }
        }

        private CommitRequest request(List<StagedFile> added) {
            Map<SourcePartition, OffsetRange> offsets = new HashMap<>();
            Map<String, String> properties = new HashMap<>();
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
            long firstTime = stored.of(shard.number()).firstTime();
            for (ChangeEvent event : shard.events()) {
                Coordinates at = event.at();
                firstTime = Math.min(firstTime, at.time());
            }
            return new ShardState(
                    Objects.requireNonNull(changes.states().get(shard.number())),
                    range.nextOffset(),
                    firstTime,
                    foldOptions.partitions(),
                    Math.max(0, keysToCheck(shard) - historiesOf(shard).size()));
        }

        private long keysToCheck(ShardEvents shard) {
            return StrayKeys.keysToCheck(stored.of(shard.number()), foldOptions.partitions());
        }

        private List<KeyHistory> historiesOf(ShardEvents shard) {
            return Objects.requireNonNull(histories.get(shard.number()));
        }

        private RowFold newFold() {
            TableColumns columns = table.columns();
            return new RowFold(foldOptions, new AvroRowEditor(columns.schema(), columns.documentColumn()));
        }
    }
}

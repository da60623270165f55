package io.varve.delta;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.UserException;
import io.varve.delta.log.Action;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeletionVector;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.Features;
import io.varve.delta.log.FilePaths;
import io.varve.delta.log.StateRecord;
import io.varve.delta.log.TruncationCheck;
import io.varve.delta.schema.DeltaSchema;
import io.varve.delta.schema.FileStatistics;
import io.varve.delta.schema.PartitionColumns;
import io.varve.table.CommitRequest;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import io.varve.table.log.RowDeletes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import org.apache.avro.Schema;

/** The entry that follows a version, while it is put together. */
final class CommitFileBuilder {
    /**
     * How long the checkpoints of an upsert table mention a superseded deletion vector. Each commit supersedes many, so
     * with Delta's default of a week they would be nearly all of a checkpoint.
     */
    private static final String UPSERT_TOMBSTONES = "interval 2 hours";

    private final String url;
    private final DeltaVersion base;
    private final TableState state;
    private final Partitioning partitioning;
    private final DeltaSchema schema;
    private final DeltaSnapshot head;
    private final long time;
    private final ObjectNode info = DeltaJson.object();
    private final List<Action> files = new ArrayList<>();

    /**
     * Starts an entry that leads to a state.
     *
     * @param operation as {@code DESCRIBE HISTORY} shows it
     * @param emptied whether the table keeps none of its files, so that its columns may change in any way
     */
    CommitFileBuilder(
            String url, DeltaVersion base, TableState state, String operation, boolean widen, boolean emptied) {
        this.url = url;
        this.base = base;
        this.state = state;
        DeltaSnapshot before = base.head();
        Features.checkWritable(before, url);

        boolean sameLayout = state.layout().equals(base.state().layout());
        partitioning = sameLayout ? base.partitioning() : Partitioning.of(state.layout());
        try {
            Schema current = base.state().schema();
            boolean afresh =
                    emptied && (!sameLayout || !DeltaSchema.onlyAddsColumns(partitioning, current, state.schema()));
            schema = afresh
                    ? new DeltaSchema(
                            DeltaSchema.withoutColumns(before, partitioning), partitioning, null, state.schema(), false)
                    : new DeltaSchema(before, partitioning, current, state.schema(), widen);
        } catch (UserException e) {
            throw new TableException("Cannot write to " + url + ". " + e.getMessage(), e);
        }
        DeltaSnapshot next =
                new DeltaSnapshot(before.version() + 1, schema.protocol(), schema.metadata(), null, -1, -1);
        head = state.layout().upserts() && (next.version() == 0 || !sameLayout) ? withDeletionVectors(next) : next;
        List<String> levels = partitioning.levels().stream().map(Level::name).toList();
        if (!head.partitionColumns().equals(levels)) {
            throw new TableException(url + " is now partitioned by " + head.partitionColumns() + ", where Varve's"
                    + " files have " + levels + ". RESTORE the version before that change, or write to another table.");
        }

        time = state.time().toEpochMilli();
        if (head.isOn(DeltaSnapshot.IN_COMMIT_TIMESTAMPS)) {
            info.put("inCommitTimestamp", Math.max(time, before.inCommitTimestamp() + 1));
        }
        info.put("timestamp", time).put("operation", operation).putObject("operationParameters");
        info.put("userName", state.author())
                .put("engineInfo", CommitFile.ENGINE)
                .put("isBlindAppend", false);
    }

    private static DeltaSnapshot withDeletionVectors(DeltaSnapshot head) {
        ObjectNode metadata = head.metadata().deepCopy();
        metadata.withObjectProperty("configuration")
                .put(DeletionVectors.ENABLED, "true")
                .put("delta.deletedFileRetentionDuration", UPSERT_TOMBSTONES);
        return new DeltaSnapshot(
                head.version(), Features.with(head, List.of(Features.DELETION_VECTORS)), metadata, null, -1, -1);
    }

    /**
     * The entry for a request that does not conflict with {@code base}, as yet without its row deletes.
     *
     * @param live the add actions of the base's files, by path; an append does not ask for them
     */
    static CommitFileBuilder of(
            String url,
            DeltaVersion base,
            TableState next,
            CommitRequest request,
            Supplier<Map<String, Action>> live,
            boolean widen) {
        List<String> removed = request.removed().paths();
        boolean dataChange = request.kind() != TableChange.Kind.COMPACT;
        if (dataChange && !request.added().isEmpty()) {
            Features.checkUnconstrained(base.head(), url);
        }
        if (dataChange
                && !(removed.isEmpty() && request.rowDeletes().isEmpty())
                && base.head().isOn("delta.appendOnly")) {
            throw new TableException(url + " has delta.appendOnly=true, so its rows cannot be changed or removed."
                    + " Lift that with ALTER TABLE ... UNSET TBLPROPERTIES ('delta.appendOnly').");
        }
        boolean emptied = request.kind() == TableChange.Kind.REPLACE
                && request.update().schema() != null
                && Set.copyOf(removed).containsAll(live.get().keySet());
        String operation = switch (request.kind()) {
            case APPEND -> "STREAMING UPDATE";
            case COMPACT -> "OPTIMIZE";
            case EXPIRE -> "DELETE";
            case REPLACE -> "WRITE";
        };
        CommitFileBuilder entry = new CommitFileBuilder(url, base, next, operation, widen, emptied);
        if (!removed.isEmpty()
                && !request.added().isEmpty()
                && !entry.schema.foreignColumns().isEmpty()) {
            throw new TableException(
                    "Another writer added or widened the columns " + entry.schema.foreignColumns() + " of " + url
                            + ", and Varve's files would lose their values. Use Spark's OPTIMIZE and DELETE on it.");
        }
        entry.info.put(CommitFile.KIND, request.kind().name());
        // A blind append has read no file, so other writers have fewer conflicts with it.
        boolean blind = request.kind() == TableChange.Kind.APPEND;
        if (blind || !request.offsets().isEmpty()) {
            entry.info.put("isBlindAppend", blind).put(CommitFile.OFFSETS, VarveJson.writeOffsets(request.offsets()));
        }
        entry.remove(
                removed.stream()
                        .distinct()
                        .map(path -> Objects.requireNonNull(live.get().get(path)))
                        .toList(),
                dataChange);
        entry.add(request.added(), dataChange);
        return entry;
    }

    /** Without {@code dataChange}, streaming readers skip the files. */
    private void add(List<StagedFile> added, boolean dataChange) {
        PartitionColumns partitions = new PartitionColumns(partitioning, head.schema());
        FileStatistics statistics =
                new FileStatistics(state, head.partitionColumns(), head.number("delta.dataSkippingNumIndexedCols", 32));
        for (StagedFile file : added) {
            ObjectNode add = DeltaJson.object().put("path", FilePaths.encode(file.path()));
            add.set("partitionValues", partitions.valuesOf(file.partition()));
            add.put("size", file.bytes()).put("modificationTime", time).put("dataChange", dataChange);
            files.add(new Action(Action.ADD, add.put("stats", statistics.of(file))));
        }
    }

    /** Takes the files' own add actions, since some readers match paths by their spelling. */
    private void remove(List<Action> adds, boolean dataChange) {
        for (Action add : adds) {
            ObjectNode remove =
                    add.body().deepCopy().retain("path", "partitionValues", "size", "tags", DeletionVector.MEMBER);
            remove.put("deletionTimestamp", time).put("dataChange", dataChange).put("extendedFileMetadata", true);
            files.add(new Action(Action.REMOVE, remove));
        }
    }

    /**
     * Deletes rows, of live files and of those that the entry adds.
     *
     * @param vectors by the paths of the files that have a row left
     * @param live the add actions of the base's files, by path
     */
    void deleteRows(List<RowDeletes.Merged> deletes, Map<String, DeletionVector> vectors, Map<String, Action> live) {
        if (!vectors.isEmpty() && !head.isOn(DeletionVectors.ENABLED)) {
            throw new TableException(url + " has deletion vectors turned off, and write.mode=upsert needs them. Run"
                    + " ALTER TABLE ... SET TBLPROPERTIES ('" + DeletionVectors.ENABLED + "' = true).");
        }
        for (RowDeletes.Merged merged : deletes) {
            String path = merged.file().path();
            ObjectNode add;
            if (merged.added()) {
                Action own = files.stream()
                        .filter(file -> file.path().equals(path))
                        .findFirst()
                        .orElseThrow();
                files.remove(own);
                add = own.body().deepCopy();
            } else {
                Action current = Objects.requireNonNull(live.get(path));
                remove(List.of(current), true);
                add = current.body().deepCopy().put("dataChange", true);
            }
            DeletionVector vector = vectors.get(path);
            if (vector != null) {
                ObjectNode stats = DeltaJson.parse(add.path("stats").asText(), "The statistics of " + path);
                add.put("stats", DeltaJson.write(stats.put("tightBounds", false)));
                files.add(new Action(Action.ADD, add.set(DeletionVector.MEMBER, vector.json())));
            }
        }
    }

    /** {@code random} makes what tells the entry from a rival's. */
    CommitFile build(Random random) {
        String id = new UUID(random.nextLong(), random.nextLong()).toString();
        List<Action> actions = new ArrayList<>();
        actions.add(new Action(Action.COMMIT_INFO, info.put("txnId", id)));
        if (head.version() == 0 || !head.protocol().equals(base.head().protocol())) {
            actions.add(new Action(Action.PROTOCOL, head.protocol()));
        }
        if (head.version() == 0 || !head.metadata().equals(base.head().metadata())) {
            actions.add(new Action(Action.METADATA, head.metadata()));
        }
        actions.add(base.head().hasDomain() ? domain(id) : transaction(random));
        actions.addAll(files);
        info.put(TruncationCheck.ACTION_COUNT, actions.size());
        return new CommitFile(head.version(), actions);
    }

    private Action domain(String id) {
        return new Action(
                Action.DOMAIN,
                DeltaJson.object()
                        .put("domain", StateRecord.NAME)
                        .put("configuration", VarveJson.writeDomain(state, id))
                        .put("removed", false));
    }

    private Action transaction(Random random) {
        info.put(StateRecord.TEXT, VarveJson.writeState(state))
                .put(StateRecord.PREVIOUS, base.head().lastCommit());
        return new Action(
                Action.TXN,
                DeltaJson.object()
                        .put("appId", StateRecord.NAME)
                        .put("version", StateRecord.newNumber(head.version(), random))
                        .put("lastUpdated", time));
    }
}

package io.varve.delta;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.UserException;
import io.varve.delta.log.Action;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.Features;
import io.varve.delta.log.FilePaths;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.avro.Schema;

/** The entry that follows a version, while it is put together. */
final class CommitFileBuilder {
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
        head = new DeltaSnapshot(before.version() + 1, schema.protocol(), schema.metadata(), null, -1, -1);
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

    /**
     * The entry for a request that does not conflict with {@code base}.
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
        if (dataChange) {
            Features.checkUnconstrained(base.head(), url);
        }
        if (dataChange && !removed.isEmpty() && base.head().isOn("delta.appendOnly")) {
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
        if (!removed.isEmpty() && !entry.schema.foreignColumns().isEmpty()) {
            throw new TableException(
                    "Another writer added or widened the columns " + entry.schema.foreignColumns() + " of " + url
                            + ", and Varve's files would lose their values. Use Spark's OPTIMIZE and DELETE on it.");
        }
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
        FileStatistics statistics = new FileStatistics(
                state.schema(), head.partitionColumns(), head.number("delta.dataSkippingNumIndexedCols", 32));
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
            ObjectNode remove = add.body().deepCopy().retain("path", "partitionValues", "size", "tags");
            remove.put("deletionTimestamp", time).put("dataChange", dataChange).put("extendedFileMetadata", true);
            files.add(new Action(Action.REMOVE, remove));
        }
    }

    /** {@code id} tells the entry from a rival's. */
    CommitFile build(String id) {
        List<Action> actions = new ArrayList<>();
        actions.add(new Action(Action.COMMIT_INFO, info.put("txnId", id)));
        if (head.version() == 0 || !head.protocol().equals(base.head().protocol())) {
            actions.add(new Action(Action.PROTOCOL, head.protocol()));
        }
        if (head.version() == 0 || !head.metadata().equals(base.head().metadata())) {
            actions.add(new Action(Action.METADATA, head.metadata()));
        }
        ObjectNode domain = DeltaJson.object().put("domain", DeltaSnapshot.DOMAIN_NAME);
        actions.add(new Action(
                Action.DOMAIN,
                domain.put("configuration", VarveJson.writeState(state, id)).put("removed", false)));
        actions.addAll(files);
        info.put(TruncationCheck.ACTION_COUNT, actions.size());
        return new CommitFile(head.version(), actions);
    }
}

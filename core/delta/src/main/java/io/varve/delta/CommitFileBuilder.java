package io.varve.delta;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.UserException;
import io.varve.store.StorePaths;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.directory.CarriedState;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;

/** The entry that follows a version, while it is put together. */
final class CommitFileBuilder {
    /** The member of {@code commitInfo} that says which records an append loaded. */
    static final String SPANS = "varve";

    static final String ENGINE = "Varve";

    private final DeltaVersion base;
    private final CarriedState next;
    private final Partitioning partitioning;
    private final DeltaSchema schema;
    private final DeltaSnapshot head;
    private final long time;
    private final ObjectNode info = DeltaJson.object();
    private final List<Action> files = new ArrayList<>();

    /**
     * Starts an entry that leads to the state {@code next}.
     *
     * @param operation as {@code DESCRIBE HISTORY} shows it
     * @param emptied whether the table keeps none of its files, so that its columns may change in any way
     */
    CommitFileBuilder(
            String url, DeltaVersion base, CarriedState next, String operation, boolean widen, boolean emptied) {
        this.base = base;
        this.next = next;
        DeltaSnapshot before = base.head();
        Features.checkWritable(before, url);
        TableState state = next.state();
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
        info.put("userName", state.author()).put("engineInfo", ENGINE).put("isBlindAppend", false);
    }

    List<String> foreignColumns() {
        return schema.foreignColumns();
    }

    /** Marks the entry as one that read no file, which spares other writers some conflicts. */
    CommitFileBuilder appends(Map<SourcePartition, OffsetRange> spans) {
        info.put("isBlindAppend", true).put(SPANS, CarriedState.writeSpans(spans));
        return this;
    }

    /** Without {@code dataChange}, streaming readers skip the files. */
    CommitFileBuilder add(List<StagedFile> added, boolean dataChange) {
        PartitionColumns partitions = new PartitionColumns(partitioning, head.schema());
        FileStatistics statistics = new FileStatistics(
                next.state().schema(), head.partitionColumns(), head.number("delta.dataSkippingNumIndexedCols", 32));
        for (StagedFile file : added) {
            ObjectNode add = DeltaJson.object().put("path", FilePaths.encode(file.path()));
            add.set("partitionValues", partitions.valuesOf(StorePaths.parent(file.path())));
            add.put("size", file.bytes()).put("modificationTime", time).put("dataChange", dataChange);
            files.add(new Action(Action.ADD, add.put("stats", statistics.of(file))));
        }
        return this;
    }

    /** Takes the files' own add actions, since some readers match paths by their spelling. */
    CommitFileBuilder remove(List<Action> adds, boolean dataChange) {
        for (Action add : adds) {
            ObjectNode remove = add.body().deepCopy().retain("path", "partitionValues", "size", "tags");
            remove.put("deletionTimestamp", time).put("dataChange", dataChange).put("extendedFileMetadata", true);
            files.add(new Action(Action.REMOVE, remove));
        }
        return this;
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
                Action.DOMAIN, domain.put("configuration", next.text()).put("removed", false)));
        actions.addAll(files);
        info.put(TruncationCheck.ACTION_COUNT, actions.size());
        return new CommitFile(head.version(), actions);
    }
}

package io.varve.upsert.compact;

import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.upsert.batch.ShardStates;
import io.varve.upsert.files.NewFiles;
import io.varve.upsert.files.TableFiles;
import io.varve.upsert.index.KeptRows;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.avro.Schema;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives a column a wider type that the table's format allows only in new files, by writing all files again. */
public final class TypeChange {
    private static final Logger LOG = LoggerFactory.getLogger(TypeChange.class);

    private TypeChange() {}

    /** Replaces the snapshot's files in one commit. Returns false if another commit came first. */
    public static boolean rewrite(TableFiles files, Snapshot snapshot, Schema wider) {
        Table table = files.table();
        Schema before = Objects.requireNonNull(snapshot.state().schema());
        Schema after = table.storedForm(wider);
        List<DataFile> old = files.shards(snapshot).values().stream()
                .flatMap(List::stream)
                .sorted(Comparator.comparing(DataFile::directory))
                .toList();
        LOG.info("Rewriting the {} files of {}, since a column's type has changed", old.size(), files.url());
        List<StagedFile> added;
        try (NewFiles out = files.newFiles(after, files.targetBytes())) {
            old.forEach(file ->
                    files.copy(file, new KeptRows(file.rows(), table.deletedRows(file), 0), before, after, out));
            added = out.finish();
        }
        ShardStates states = new ShardStates(snapshot.state());
        CommitRequest request = CommitRequest.replace(
                        RemovedFiles.of(snapshot.state().version(), old), added)
                .requiring(states.unchanged(states.all().keySet()))
                .withUpdate(new Update(after, null, Map.of(), states.nextEpoch()));
        if (table.commit(request).attempt() instanceof Commit.Landed) {
            return true;
        }
        table.discard(added);
        return false;
    }
}

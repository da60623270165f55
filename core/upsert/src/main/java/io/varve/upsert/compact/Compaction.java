package io.varve.upsert.compact;

import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.upsert.files.NewFiles;
import io.varve.upsert.files.TableFiles;
import io.varve.upsert.index.KeptRows;
import io.varve.upsert.index.ShardIndex.Copied;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.avro.Schema;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Files that have been rewritten without their deleted rows, and wait for their commit. Batches go on meanwhile and
 * delete more rows of the old files. The rows keep their order, so the commit can delete those from the new files.
 */
public final class Compaction {
    private static final int ATTEMPTS = 5;

    /** Some old files, which have become one, unless none of their rows was live. */
    private record Rewrite(List<Copied> inputs, List<StagedFile> output) {}

    private final TableFiles files;
    private final Table table;
    private final List<Rewrite> rewrites = new ArrayList<>();

    /** Writes one file for each group of the snapshot's files. */
    public Compaction(TableFiles files, Snapshot snapshot, List<List<DataFile>> groups) {
        this.files = files;
        this.table = files.table();
        Schema schema = Objects.requireNonNull(snapshot.state().schema());
        try (NewFiles out = files.newFiles(schema, Long.MAX_VALUE)) {
            for (List<DataFile> group : groups) {
                List<Copied> inputs = new ArrayList<>();
                long rows = 0;
                for (DataFile file : group) {
                    KeptRows kept = new KeptRows(file.rows(), table.deletedRows(file), rows);
                    files.copy(file, kept, schema, schema, out);
                    inputs.add(new Copied(file, kept));
                    rows += kept.count();
                }
                rewrites.add(new Rewrite(inputs, out.finish()));
            }
        } catch (RuntimeException e) {
            discard(rewrites);
            throw e;
        }
    }

    /**
     * Commits the groups whose files are all still in the table. Call it only once: after a failure the outcome is
     * unknown, and the new files must stay.
     *
     * @return the bytes of the files that were added
     */
    public long commit() {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            Snapshot snapshot = table.snapshot("");
            Map<String, DataFile> live = new HashMap<>();
            files.shards(snapshot).values().forEach(shard -> shard.forEach(file -> live.put(file.path(), file)));
            List<Rewrite> stale = rewrites.stream()
                    .filter(rewrite -> !rewrite.inputs().stream()
                            .allMatch(input -> live.containsKey(input.file().path())))
                    .toList();
            discard(stale);
            rewrites.removeAll(stale);
            if (rewrites.isEmpty()) {
                return 0;
            }
            CommitRequest request = request(snapshot.state().version(), live);
            if (table.commit(request).attempt() instanceof Commit.Landed) {
                return request.added().stream().mapToLong(StagedFile::bytes).sum();
            }
        }
        discard(rewrites);
        rewrites.clear();
        return 0;
    }

    /** The new files of a compaction that has been committed, each with the files that it was made of. */
    public Map<StagedFile, List<Copied>> copies() {
        Map<StagedFile, List<Copied>> copies = new LinkedHashMap<>();
        rewrites.forEach(rewrite -> rewrite.output().forEach(file -> copies.put(file, rewrite.inputs())));
        return copies;
    }

    private CommitRequest request(long version, Map<String, DataFile> live) {
        List<DataFile> removed = new ArrayList<>();
        List<StagedFile> added = new ArrayList<>();
        Map<String, Roaring64NavigableMap> deletes = new HashMap<>();
        for (Rewrite rewrite : rewrites) {
            Roaring64NavigableMap carried = new Roaring64NavigableMap();
            for (Copied input : rewrite.inputs()) {
                DataFile now = Objects.requireNonNull(live.get(input.file().path()));
                table.deletedRows(now).forEach(row -> {
                    if (input.rows().has(row)) {
                        carried.addLong(input.rows().moved(row));
                    }
                });
                removed.add(now);
            }
            added.addAll(rewrite.output());
            if (!carried.isEmpty()) {
                deletes.put(rewrite.output().get(0).path(), carried);
            }
        }
        return CommitRequest.compact(RemovedFiles.of(version, removed), added).withRowDeletes(deletes);
    }

    private void discard(List<Rewrite> unwanted) {
        unwanted.forEach(rewrite -> table.discard(rewrite.output()));
    }
}

package io.varve.delta;

import io.varve.delta.log.DeletionVector;
import io.varve.store.Store;
import io.varve.table.TableContext;
import io.varve.table.file.DataFile;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.RowBitmaps;
import io.varve.table.file.StagedFile;
import io.varve.table.log.RowDeletes;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Reads and writes a table's deletion vectors. It keeps those that it last committed for each live file, since the next
 * commit is likely to add to them.
 */
final class DeletionVectors {
    /** The table property without which no writer may add a deletion vector. */
    static final String ENABLED = "delta.enableDeletionVectors";

    private static final int FILE_FORMAT_VERSION = 1;

    private final Store store;
    private final TableContext context;
    private final Consumer<List<StagedFile>> discarder;
    private final Map<String, Stored> committed = new ConcurrentHashMap<>();

    /** {@code discarder} deletes staged files, and never throws. */
    DeletionVectors(Store store, TableContext context, Consumer<List<StagedFile>> discarder) {
        this.discarder = discarder;
        this.store = store;
        this.context = context;
    }

    Roaring64NavigableMap read(DataFile file) {
        if (file.deleted().count() == 0) {
            return new Roaring64NavigableMap();
        }
        Stored known = committed.get(file.path());
        return known != null && known.vector().deletedRows().equals(file.deleted())
                ? RowBitmaps.decode(known.blob(), file.path())
                : DeletionVector.of(file.deleted()).read(store);
    }

    /** Drops what is kept for any other file. */
    void keepOnly(Set<String> live) {
        committed.keySet().retainAll(live);
    }

    /** The one file that holds all of a commit's vectors. One thread at a time may use it. */
    final class Draft {
        private Map<String, Stored> vectors = Map.of();
        private List<StagedFile> staged = List.of();

        /**
         * Stores the vectors of a proposal, and returns them by their data files' paths. Every earlier proposal must be
         * known to be lost. Its file serves again if the vectors are the same, as they are after another shard's commit.
         */
        Map<String, DeletionVector> write(List<RowDeletes.Merged> deletes) {
            UUID id = new UUID(context.random().nextLong(), context.random().nextLong());
            ByteArrayOutputStream content = new ByteArrayOutputStream();
            content.write(FILE_FORMAT_VERSION);
            Map<String, Stored> wanted = new HashMap<>();
            for (RowDeletes.Merged file : deletes) {
                if (!file.isEmptied()) {
                    byte[] blob = RowBitmaps.encode(file.all());
                    wanted.put(
                            file.file().path(),
                            new Stored(
                                    DeletionVector.inFile(
                                            id, content.size(), blob, file.all().getLongCardinality()),
                                    blob));
                    content.writeBytes(blob);
                }
            }
            if (!holds(wanted)) {
                discard();
                if (!wanted.isEmpty()) {
                    String path = DeletionVector.fileName(id);
                    staged = List.of(new StagedFile(
                            path,
                            0,
                            content.size(),
                            PartitionValues.NONE,
                            List.of(),
                            "",
                            context.clock().millis()));
                    store.replace(path, content.toByteArray());
                    vectors = wanted;
                }
            }
            Map<String, DeletionVector> descriptors = new HashMap<>();
            vectors.forEach((path, stored) -> descriptors.put(path, stored.vector()));
            return descriptors;
        }

        private boolean holds(Map<String, Stored> wanted) {
            return wanted.size() == vectors.size()
                    && wanted.entrySet().stream().allMatch(one -> {
                        Stored written = vectors.get(one.getKey());
                        return written != null
                                && Arrays.equals(written.blob(), one.getValue().blob());
                    });
        }

        /** The file, if one has been written. */
        List<StagedFile> staged() {
            return staged;
        }

        void landed() {
            committed.putAll(vectors);
        }

        /** Deletes the file, which must be in no commit. It never throws. */
        void discard() {
            discarder.accept(staged);
            staged = List.of();
            vectors = Map.of();
        }
    }

    @SuppressWarnings("ArrayRecordComponent") // It is never compared or changed.
    private record Stored(DeletionVector vector, byte[] blob) {}
}

package io.varve.table.log;

import io.varve.table.CommitRequest;
import io.varve.table.Requests;
import io.varve.table.TableException;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * The rules of deleting rows, for every format that can. They are applied on each attempt of a commit, to the newest
 * version. Deletes from one file commute, so two writers' deletes are united and do not conflict.
 *
 * <p>Each {@code live} parameter gives that version's file at a path, or null if it has none.
 */
public final class RowDeletes {
    private RowDeletes() {}

    /**
     * A file from which a commit deletes rows.
     *
     * @param all its deleted rows after the commit
     * @param fresh those of them that were not deleted before
     * @param added whether the same commit adds the file
     */
    public record Merged(DataFile file, Roaring64NavigableMap all, Roaring64NavigableMap fresh, boolean added) {
        /** Whether no row is left, so that the file is to leave the table, or never to enter it. */
        public boolean isEmptied() {
            return all.getLongCardinality() == file.rows();
        }
    }

    /** Why a request's removed files and row deletes cannot follow a version, if they cannot. */
    public static Optional<String> conflict(CommitRequest request, Function<String, @Nullable DataFile> live) {
        for (String path : request.removed().paths()) {
            DataFile file = live.apply(path);
            if (file == null) {
                return Optional.of("another commit has replaced " + path);
            } else if (file.deleted().count() != request.removed().deletedRows().getOrDefault(path, 0L)) {
                return Optional.of("another commit has deleted rows of " + path);
            }
        }
        Map<String, StagedFile> added = added(request);
        return request.rowDeletes().keySet().stream()
                .filter(path -> !added.containsKey(path) && live.apply(path) == null)
                .findFirst()
                .map(path -> "another commit has replaced " + path);
    }

    /**
     * Unites the deletes of a request that has no {@link #conflict} with those of its files, and counts them in
     * {@code next}. A file that loses no further row is left out.
     *
     * @param current reads a live file's deleted rows, as a bitmap that may be changed
     */
    public static List<Merged> merge(
            CommitRequest request,
            Function<String, @Nullable DataFile> live,
            Function<DataFile, Roaring64NavigableMap> current,
            Executor requests,
            StateBuilder next) {
        Map<String, StagedFile> added = added(request);
        List<Merged> merged = Requests.map(
                        requests, List.copyOf(request.rowDeletes().entrySet()), deletes -> {
                            StagedFile own = added.get(deletes.getKey());
                            if (own != null) {
                                return unite(
                                        DataFile.of(own, Instant.EPOCH),
                                        new Roaring64NavigableMap(),
                                        deletes.getValue(),
                                        true);
                            }
                            DataFile file = Objects.requireNonNull(live.apply(deletes.getKey()));
                            return unite(file, current.apply(file), deletes.getValue(), false);
                        })
                .stream()
                .filter(one -> !one.fresh().isEmpty())
                .toList();
        for (Merged one : merged) {
            next.removesFiles();
            if (request.removed().isCounted() && FileNames.isOurs(one.file().path())) {
                next.addRows(-one.fresh().getLongCardinality());
            }
        }
        return merged;
    }

    private static Merged unite(DataFile file, Roaring64NavigableMap all, Roaring64NavigableMap wanted, boolean added) {
        if (file.rows() == DataFile.UNCOUNTED) {
            throw new TableException("The log does not say how many rows " + file.path() + " has, so none can be"
                    + " deleted from it. Rewrite the file with an engine that writes statistics.");
        } else if (wanted.rankLong(file.rows() - 1) != wanted.getLongCardinality()) {
            throw new IllegalArgumentException("A row to delete is past the " + file.rows() + " of " + file.path());
        }
        Roaring64NavigableMap fresh = new Roaring64NavigableMap();
        fresh.or(wanted);
        fresh.andNot(all);
        all.or(wanted);
        return new Merged(file, all, fresh, added);
    }

    private static Map<String, StagedFile> added(CommitRequest request) {
        Map<String, StagedFile> byPath = new HashMap<>();
        request.added().forEach(file -> byPath.put(file.path(), file));
        return byPath;
    }
}

package io.varve.delta.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.store.Store;
import io.varve.table.Reclaimed;
import io.varve.table.Requests;
import io.varve.table.TableContext;
import io.varve.table.Tables;
import io.varve.table.file.FileNames;
import io.varve.table.log.InPlaceFiles;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Deletes the data files and deletion vector files that no retained version needs, as {@code VACUUM} does. The log's
 * entries stay until {@link LogMaintenance} removes them, so a small file notes how far files have been deleted.
 */
public final class FileCleaner {
    private static final String PROGRESS = CommitCopies.DIRECTORY + "/oldest-retained";

    private final Store store;
    private final DeltaLog log;
    private final TableContext context;

    public FileCleaner(Store store, DeltaLog log, TableContext context) {
        this.store = store;
        this.log = log;
        this.context = context;
    }

    /** Reads the entries since the last call, and deletes the files that those up to {@code before} removed. */
    public Reclaimed expireHistory(DeltaSnapshot head, Instant before, boolean dryRun) {
        Features.checkWritable(head, store.url());
        long noted = oldestRetained(head);
        Set<String> unused = new HashSet<>();
        long from = noted;
        if (noted < head.version() && store.stat(CommitFile.path(noted + 1)).isEmpty()) {
            // The log has been cleaned up past the note, and only a checkpoint still tells of the files removed since.
            DeltaCheckpoint first =
                    LogListing.from(store, noted).oldestCheckpoint().orElseThrow(() -> log.gone(noted + 1));
            AtomicBoolean allOld = new AtomicBoolean(true);
            first.read(store, Set.of(Action.REMOVE), remove -> {
                allOld.set(remove.body().path("deletionTimestamp").asLong() <= before.toEpochMilli());
                filesOf(remove).forEach(unused::add);
                return allOld.get();
            });
            if (!allOld.get()) {
                return Reclaimed.NONE;
            }
            from = first.version();
        }
        long oldest = log.readWhile(from, head.version(), entry -> timeOf(entry) <= before.toEpochMilli(), entry -> {
            entry.all(Action.REMOVE).forEach(remove -> filesOf(remove).forEach(unused::add));
            entry.all(Action.ADD).forEach(add -> filesOf(add).forEach(unused::remove));
        });
        // One file may hold the vectors of several data files, and RESTORE brings removed files back.
        spareLive(oldest, unused);
        if (oldest < head.version()) {
            spareLive(head.version(), unused);
        }
        List<Store.Entry> found =
                Requests.map(context.requests(), unused.stream().sorted().toList(), store::stat).stream()
                        .flatMap(Optional::stream)
                        .toList();
        Reclaimed reclaimed =
                InPlaceFiles.delete(store, context, found, dryRun).plus(new Reclaimed(oldest - noted, 0, 0));
        if (!dryRun && oldest > noted) {
            store.replace(PROGRESS, (head.metadata().path("id").asText() + " " + oldest).getBytes(UTF_8));
        }
        return reclaimed;
    }

    /** Deletes the Parquet and deletion vector files that are older than {@code before} and in no retained version. */
    public Reclaimed removeUnreferencedFiles(Instant before, boolean dryRun) {
        // A commit does not check that its files are still there unless they are this old.
        Instant settled = context.clock().instant().minus(InPlaceFiles.SAFE_FROM_CLEAN_UP);
        List<Store.Entry> listed = Tables.withoutNestedTables(store, store.list(""));
        Set<String> unused = listed.stream()
                .filter(file ->
                        file.modified().isBefore(before) && file.modified().isBefore(settled))
                .map(Store.Entry::path)
                .filter(path -> FileNames.isData(path) && (path.endsWith(".parquet") || DeletionVector.isFile(path)))
                .collect(Collectors.toCollection(HashSet::new));

        // The log is read after the listing, so that it has every commit that a listed file was in by then.
        DeltaSnapshot head = log.newest();
        Features.checkWritable(head, store.url());
        spareLive(head.version(), unused);
        if (!unused.isEmpty()) {
            long oldest = Math.max(
                    oldestRetained(head),
                    Math.min(head.version(), LogListing.from(store, -1).oldestEntry()) - 1);
            long reached = log.read(
                    oldest,
                    head.version(),
                    OverwriteCheck.chained(
                            -1,
                            store.url(),
                            entry -> entry.all(Action.REMOVE)
                                    .forEach(remove -> filesOf(remove).forEach(unused::remove))));
            if (reached < head.version()) {
                throw log.gone(reached + 1);
            }
        }
        return InPlaceFiles.delete(
                store,
                context,
                listed.stream().filter(file -> unused.contains(file.path())).toList(),
                dryRun);
    }

    /** The oldest version whose files have not been given up. A note that another table has left counts for nothing. */
    private long oldestRetained(DeltaSnapshot head) {
        Matcher note = Pattern.compile(Pattern.quote(head.metadata().path("id").asText()) + " (\\d{1,18})")
                .matcher(new String(store.read(PROGRESS).orElse(new byte[0]), UTF_8));
        return note.matches() ? Math.min(head.version(), Long.parseLong(note.group(1))) : 0;
    }

    private static long timeOf(CommitFile entry) {
        return entry.all(Action.REMOVE).stream()
                .mapToLong(remove -> remove.body().path("deletionTimestamp").asLong())
                .reduce(entry.info().path("timestamp").asLong(), Math::max);
    }

    private void spareLive(long version, Set<String> unused) {
        if (!unused.isEmpty()) {
            log.replay(version, Set.of(Action.ADD), add -> filesOf(add).forEach(unused::remove));
        }
    }

    /** The data file of an add or a remove, and the file that holds its deletion vector. */
    private Stream<String> filesOf(Action file) {
        FilePaths.requireRelative(file, store.url());
        return Stream.concat(
                Stream.of(file.path()), file.deletionVector().flatMap(vector -> vector.path(store.url())).stream());
    }
}

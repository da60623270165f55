package io.varve.upsert.index;

import io.varve.cdc.fold.RowKey;
import io.varve.common.UserException;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.upsert.index.IndexRun.Source;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds keys in the data files of one shard. It is for one thread at a time.
 *
 * <p>An entry says that a row of a data file has a key. Data files never change, so an entry is never wrong, and the
 * index needs no log and no undo. The caller says which files are live; those that no run covers are read. A run that
 * is lost or damaged only leaves more files to read, so even two tasks may share a directory.
 */
public final class ShardIndex {
    private static final Logger LOG = LoggerFactory.getLogger(ShardIndex.class);

    /** A rebuild keeps its work after about so many rows, or so many files. */
    private static final long ROWS_A_STEP = 8_000_000;

    private static final int FILES_A_STEP = 500;

    /** Reads the keys of a data file. */
    public interface KeyReader {
        /** Gives the 16-byte hash of every row's key, in the file's order. */
        void read(DataFile file, KeyVisitor visitor) throws IOException;
    }

    /** Takes the keys of a data file. */
    public interface KeyVisitor {
        void visit(RowKey hash, long row) throws IOException;
    }

    /** A row that has the key at an index of the list that was looked up. */
    public record Match(int key, DataFile file, long row) {}

    /** A data file, of which some rows have been copied into another. */
    public record Copied(DataFile file, KeptRows rows) {}

    private final Path directory;
    private final List<IndexRun> runs = new ArrayList<>();
    private boolean opened;

    public ShardIndex(Path directory) {
        this.directory = directory;
    }

    /** About how much disk the index takes. */
    public long bytes() {
        return runs.stream().mapToLong(IndexRun::entries).sum() * IndexRun.ENTRY_BYTES;
    }

    /**
     * Finds the rows that have one of the keys.
     *
     * @param hashes in their {@linkplain Hashes#order order}
     * @param live all of the shard's files
     * @param mayHoldKeys false for a file that need not be indexed to find these keys
     * @param wantedRows tells which of a file's rows count; the index does not know which are deleted
     * @throws UserException if the local disk is full or cannot be used
     */
    public List<Match> find(
            Hashes hashes,
            List<DataFile> live,
            Predicate<DataFile> mayHoldKeys,
            Function<DataFile, LongPredicate> wantedRows,
            KeyReader reader) {
        Set<String> paths = live.stream().map(DataFile::path).collect(Collectors.toSet());
        List<DataFile> searched = live.stream().filter(mayHoldKeys).toList();
        try {
            open();
            for (int repairsLeft = runs.size() + 2; ; repairsLeft--) {
                try {
                    merge(paths);
                    cover(searched, paths, reader);
                    return new RunProbe(hashes, searched, wantedRows).in(runs);
                } catch (DamagedRunException e) {
                    if (repairsLeft == 0) {
                        throw e;
                    }
                    LOG.warn("{}, so its keys are read from the table again", e.getMessage());
                    runs.removeIf(run -> run.file().equals(e.file()));
                    Files.deleteIfExists(e.file());
                }
            }
        } catch (IOException e) {
            throw new UserException(
                    "The key index in " + directory + " cannot be kept: " + e
                            + ". Point buffer.dir at a writable folder on a local disk with room.",
                    e);
        }
    }

    /**
     * Takes the keys of files that have just been written, so that they need not be read. If the files are never
     * committed, the next look-up drops their entries.
     *
     * @param hashes those of all the files' rows, in order
     */
    public void add(List<StagedFile> files, Hashes hashes) {
        List<Source> sources = sourcesOf(files);
        if (sources.stream().mapToLong(Source::rows).sum() != hashes.size()) {
            throw new IllegalArgumentException(hashes.size() + " keys are not those of " + sources);
        }
        try (RunBuilder builder = new RunBuilder(directory, sources)) {
            int next = 0;
            for (int source = 0; source < sources.size(); source++) {
                for (long row = 0; row < sources.get(source).rows(); row++) {
                    builder.add(hashes.get(next++), source, row);
                }
            }
            runs.add(builder.finish());
        } catch (IOException e) {
            leaveToLookUp(e);
        }
    }

    /** The same for files that were made of others' rows, as far as the index has all of those others. */
    void addCopies(Map<StagedFile, List<Copied>> copies) {
        Set<String> covered = covered();
        List<StagedFile> known = new ArrayList<>();
        Map<String, RunMerge.Target> targets = new HashMap<>();
        copies.forEach((copy, originals) -> {
            if (!covered.contains(copy.path())
                    && originals.stream()
                            .allMatch(
                                    original -> covered.contains(original.file().path()))) {
                originals.forEach(original ->
                        targets.put(original.file().path(), new RunMerge.Target(known.size(), original.rows())));
                known.add(copy);
            }
        });
        List<IndexRun> inputs = runs.stream()
                .filter(run -> run.sources().stream().anyMatch(source -> targets.containsKey(source.path())))
                .toList();
        try {
            if (!inputs.isEmpty()) {
                runs.add(RunMerge.ofCopies(directory, inputs, sourcesOf(known), targets));
            }
        } catch (IOException e) {
            leaveToLookUp(e);
        }
    }

    private static List<Source> sourcesOf(List<StagedFile> files) {
        return files.stream().map(file -> new Source(file.path(), file.rows())).toList();
    }

    /** The next look-up reads the files' keys, and repairs or reports what is wrong with the disk. */
    private void leaveToLookUp(IOException failure) {
        LOG.debug("Cannot add new files to the key index in {}", directory, failure);
    }

    /** Takes the runs that an earlier task left. After a crash some may cover the same data file; the larger stays. */
    private void open() throws IOException {
        if (opened) {
            return;
        }
        List<IndexRun> found = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(Files.createDirectories(directory))) {
            for (Path file : files) {
                try {
                    if (file.toString().endsWith(RunWriter.WHOLE)) {
                        found.add(IndexRun.open(file));
                    } else {
                        Files.deleteIfExists(file);
                    }
                } catch (DamagedRunException e) {
                    Files.deleteIfExists(file);
                }
            }
        }
        found.sort(Comparator.comparingLong(IndexRun::entries).reversed());
        Set<Source> covered = new HashSet<>();
        runs.clear();
        for (IndexRun run : found) {
            if (Collections.disjoint(covered, run.sources())) {
                covered.addAll(run.sources());
                runs.add(run);
            } else {
                run.delete();
            }
        }
        opened = true;
    }

    private Set<String> covered() {
        Set<String> covered = new HashSet<>();
        runs.forEach(run -> run.sources().forEach(source -> covered.add(source.path())));
        return covered;
    }

    private void cover(List<DataFile> wanted, Set<String> live, KeyReader reader) throws IOException {
        Set<String> covered = covered();
        List<DataFile> missing =
                wanted.stream().filter(file -> !covered.contains(file.path())).toList();
        long total = missing.stream().mapToLong(DataFile::rows).sum();
        if (total > ROWS_A_STEP / 8) {
            LOG.info("Reading {} keys from {} files into the index in {}", total, missing.size(), directory);
        }
        for (int from = 0, to = 0; from < missing.size(); from = to) {
            requireRoom(total + Math.min(total, ROWS_A_STEP), live);
            for (long rows = 0; to < missing.size() && rows < ROWS_A_STEP && to - from < FILES_A_STEP; to++) {
                rows += missing.get(to).rows();
                total -= missing.get(to).rows();
            }
            runs.add(build(missing.subList(from, to), reader));
            merge(live);
        }
    }

    private IndexRun build(List<DataFile> files, KeyReader reader) throws IOException {
        List<Source> sources =
                files.stream().map(file -> new Source(file.path(), file.rows())).toList();
        try (RunBuilder builder = new RunBuilder(directory, sources)) {
            for (int i = 0; i < files.size(); i++) {
                int source = i;
                reader.read(files.get(i), (hash, row) -> builder.add(hash, source, row));
            }
            return builder.finish();
        }
    }

    /**
     * Merges runs until each is larger than all smaller ones together, and drops the entries of files that are no longer
     * live once they are half of a run.
     */
    private void merge(Set<String> live) throws IOException {
        for (IndexRun run : List.copyOf(runs)) {
            if (2 * liveEntries(run, live) <= run.entries()) {
                replace(List.of(run), live);
            }
        }
        runs.sort(Comparator.comparingLong(IndexRun::entries));
        int merged = 0;
        long smaller = 0;
        for (int i = 0; i < runs.size(); i++) {
            merged = runs.get(i).entries() <= smaller ? i + 1 : merged;
            smaller += runs.get(i).entries();
        }
        if (merged > 1) {
            replace(List.copyOf(runs.subList(0, merged)), live);
        }
    }

    private void replace(List<IndexRun> inputs, Set<String> live) throws IOException {
        List<Source> kept = inputs.stream()
                .flatMap(run -> run.sources().stream())
                .filter(source -> live.contains(source.path()))
                .toList();
        if (!kept.isEmpty()) {
            requireRoom(kept.stream().mapToLong(Source::rows).sum(), live);
            runs.add(RunMerge.of(directory, inputs, kept));
        }
        runs.removeAll(inputs);
        for (IndexRun run : inputs) {
            run.delete();
        }
    }

    private static long liveEntries(IndexRun run, Set<String> live) {
        return run.sources().stream()
                .filter(source -> live.contains(source.path()))
                .mapToLong(Source::rows)
                .sum();
    }

    private void requireRoom(long entries, Set<String> live) throws IOException {
        long needed = (entries / IndexRun.BLOCK_ENTRIES + 1) * (IndexRun.BLOCK_BYTES + Long.BYTES);
        long free = Files.createDirectories(directory).toFile().getUsableSpace();
        if (needed > free) {
            throw new UserException("The key index in " + directory + " needs " + ((needed >> 20) + 1)
                    + " MiB more for " + live.size() + " files, but the disk has only " + (free >> 20)
                    + " MiB free. Make room, or point buffer.dir at a larger disk. Allow 70 bytes for each row.");
        }
    }
}

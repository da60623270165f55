package io.varve.table.admin;

import io.varve.table.PendingCommits;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableFormat;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * What a table holds at one version. Making it writes nothing and opens no data file.
 *
 * @param state has the offsets, the schema and the layout
 * @param rows in the files that Varve wrote; empty if another writer has removed rows that it did not count
 * @param foreignFiles those of {@code files} that Varve did not write, such as the ones from before an adoption
 * @param smallFiles those of {@code files} that a compaction could join
 * @param sizes from the smallest files to the largest, with every class, even an empty one
 */
public record Status(
        String url,
        TableFormat format,
        TableState state,
        OptionalLong rows,
        long files,
        long foreignFiles,
        long smallFiles,
        long directories,
        long bytes,
        List<SizeClass> sizes,
        Watermark watermark,
        List<Unpublished> unpublished) {

    private static final long[] SIZE_LIMITS = {64L << 10, 1L << 20, 8L << 20, 64L << 20, 256L << 20, Long.MAX_VALUE};

    /** The files of at least {@code from} bytes and less than {@code below}, which is Long.MAX_VALUE for the last. */
    public record SizeClass(long from, long below, long files) {}

    public static Status of(Table table, Clock clock) {
        Snapshot snapshot = PendingCommits.of(table).preview("");
        TableState state = snapshot.state();
        List<DataFile> files = snapshot.files();
        return new Status(
                table.store().url(),
                table.format(),
                state,
                state.rows() == TableState.UNCOUNTED ? recount(table, snapshot) : OptionalLong.of(state.rows()),
                files.size(),
                files.stream().filter(file -> !FileNames.isOurs(file.path())).count(),
                CompactionBacklog.of(table.format(), snapshot).files(),
                files.stream().map(DataFile::directory).distinct().count(),
                files.stream().mapToLong(DataFile::bytes).sum(),
                sizes(files),
                Watermark.of(state),
                Unpublished.of(table, state, clock.instant()));
    }

    private static List<SizeClass> sizes(List<DataFile> files) {
        List<SizeClass> classes = new ArrayList<>();
        for (int i = 0; i < SIZE_LIMITS.length; i++) {
            long from = i == 0 ? 0 : SIZE_LIMITS[i - 1];
            long below = SIZE_LIMITS[i];
            long count = files.stream()
                    .filter(file -> file.bytes() >= from && file.bytes() < below)
                    .count();
            classes.add(new SizeClass(from, below, count));
        }
        return classes;
    }

    /** Adds up the changes, which gives the answer as long as they cover every file. */
    private static OptionalLong recount(Table table, Snapshot snapshot) {
        if (snapshot.files().stream().allMatch(file -> file.rows() != DataFile.UNCOUNTED)) {
            return OptionalLong.of(
                    snapshot.dataFiles().stream().mapToLong(DataFile::liveRows).sum());
        }
        Map<String, Long> rows = new HashMap<>();
        for (TableChange change :
                table.changes(table.oldestVersion() - 1, snapshot.state().version())) {
            change.added().forEach(file -> rows.put(file.path(), file.tableRows()));
        }
        long sum = 0;
        for (DataFile file : snapshot.files()) {
            Long known = rows.get(file.path());
            if (known == null ? FileNames.isOurs(file.path()) : known < 0) {
                return OptionalLong.empty();
            }
            sum += known == null ? 0 : known - file.deleted().count();
        }
        return OptionalLong.of(sum);
    }
}

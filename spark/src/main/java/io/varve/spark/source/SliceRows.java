package io.varve.spark.source;

import io.varve.cdc.fold.PeekingIterator;
import io.varve.spark.data.FrameRows;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.UnreadableFileException;
import io.varve.spark.source.filter.RowGroupFilter;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * One task's rows. If a compaction takes a file away under the task, the task goes on in that file's successor, from
 * the row that it had reached. A row may have further values after those that were asked for.
 */
final class SliceRows {
    /** @param version the slices' files were all in the table at some time after this version was settled */
    record Scan(TableShape shape, List<String> names, RowGroupFilter groups, long version, DataLoss loss)
            implements Serializable {

        /** Shares slices out among tasks, much as Spark does with files. */
        List<LazyScanRdd.Read> reads(SparkSession spark, List<FileSlice> slices) {
            Map<DataFile, List<FileSlice>> byFile = byFile(slices);
            long total = byFile.keySet().stream().mapToLong(DataFile::bytes).sum();
            long share = Math.max(LEAST_TASK_BYTES, total / spark.sparkContext().defaultParallelism());
            long bytes = Math.min(spark.sessionState().conf().filesMaxPartitionBytes(), share);
            List<LazyScanRdd.Read> reads = new ArrayList<>();
            for (List<DataFile> files : TableFrames.group(List.copyOf(byFile.keySet()), bytes)) {
                List<FileSlice> some = files.stream()
                        .flatMap(file -> byFile.getOrDefault(file, List.of()).stream())
                        .toList();
                reads.add(() -> new PeekingIterator<>(new SliceRows(this, some)::next));
            }
            return reads;
        }
    }

    private static final long LEAST_TASK_BYTES = 4 << 20;

    private final Scan scan;
    private final int width;
    private Pass pass;

    SliceRows(Scan scan, List<FileSlice> slices) {
        this.scan = scan;
        width = scan.names().size();
        pass = new Pass(slices);
    }

    private static Map<DataFile, List<FileSlice>> byFile(List<FileSlice> slices) {
        return slices.stream().collect(Collectors.groupingBy(FileSlice::file, LinkedHashMap::new, Collectors.toList()));
    }

    /** The next row, or null after the last. */
    @Nullable
    InternalRow next() {
        while (true) {
            try {
                return pass.next();
            } catch (UnreadableFileException e) {
                if (!e.isGone()) {
                    throw e;
                }
                pass = new Pass(relocate(pass.unread(), e));
            }
        }
    }

    private List<FileSlice> relocate(List<FileSlice> unread, UnreadableFileException failure) {
        TableAddress address = scan.shape().address();
        Table table = address.open();
        TableState state = table.state().orElseThrow(() -> failure);
        Set<Long> pending = PendingVersions.of(table, state);
        RewriteHistory rewrites = new RewriteHistory(table.changes(scan.version(), state.version()).stream()
                .filter(change ->
                        !pending.contains(change.version()) || PendingVersions.isInPlace(table.store(), change))
                .toList());
        List<FileSlice> moved = new ArrayList<>();
        for (FileSlice slice : unread) {
            RewriteHistory.Found found = rewrites.follow(slice, scan.version());
            if (found.expired() && found.slices().isEmpty()) {
                scan.loss()
                        .report(
                                address,
                                "the table's retention.ms has removed "
                                        + slice.file().path());
            } else if (!found.exact()) {
                throw new TableException(
                        address + "/" + slice.file().path() + " was rewritten by an erase or a sort while a query"
                                + " was reading it. Run the query again; a stream goes on from its checkpoint.",
                        failure);
            }
            moved.addAll(found.slices());
        }
        if (!moved.equals(unread)) {
            return moved;
        }
        DataFile missing = unread.stream()
                .map(FileSlice::file)
                .distinct()
                .filter(file -> table.store().stat(file.path()).isEmpty())
                .findFirst()
                .orElseThrow(() -> failure);
        scan.loss().report(address, "the file " + missing.path() + " has been deleted");
        return unread.stream().filter(slice -> !slice.file().equals(missing)).toList();
    }

    /** Reads slices for as long as their files are there. Each file is read once, however many slices it has. */
    private final class Pass {
        private final List<DataFile> files;
        private final List<NavigableMap<Long, FileSlice>> wanted = new ArrayList<>();
        private final FrameRows rows;
        private int file = -1;
        private long position = -1;

        /** The slice of the current file that ends next. */
        private @Nullable FileSlice current;

        Pass(List<FileSlice> slices) {
            Map<DataFile, List<FileSlice>> byFile = byFile(slices);
            files = List.copyOf(byFile.keySet());
            for (List<FileSlice> ofFile : byFile.values()) {
                NavigableMap<Long, FileSlice> byEnd = new TreeMap<>();
                ofFile.forEach(slice -> byEnd.put(slice.to(), slice));
                wanted.add(byEnd);
            }
            List<String> names = new ArrayList<>(scan.names());
            names.addAll(List.of(TableFrames.FILE, TableFrames.POSITION));
            rows = new FrameRows(scan.shape(), files, 0, names);
            rows.skipGroups((index, start, group) -> {
                FileSlice slice = endingAfter(index, start);
                return slice == null
                        || slice.from() >= start + group.rows()
                        || !scan.groups().mayMatch(group);
            });
        }

        private @Nullable FileSlice endingAfter(int index, long row) {
            Map.Entry<Long, FileSlice> entry = wanted.get(index).higherEntry(row);
            return entry == null ? null : entry.getValue();
        }

        @Nullable
        InternalRow next() {
            for (InternalRow row = rows.next(); row != null; row = rows.next()) {
                position = row.getLong(width + 1);
                if (file != row.getInt(width) || (current != null && position >= current.to())) {
                    file = row.getInt(width);
                    current = endingAfter(file, position);
                }
                if (current != null && position >= current.from()) {
                    return row;
                }
            }
            return null;
        }

        List<FileSlice> unread() {
            List<FileSlice> unread = new ArrayList<>();
            for (int i = Math.max(file, 0); i < files.size(); i++) {
                long next = i == file ? position + 1 : 0;
                for (FileSlice slice : wanted.get(i).tailMap(next, false).values()) {
                    unread.add(new FileSlice(slice.file(), Math.max(slice.from(), next), slice.to()));
                }
            }
            return unread;
        }
    }
}

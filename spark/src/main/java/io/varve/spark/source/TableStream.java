package io.varve.spark.source;

import io.varve.spark.data.Commits;
import io.varve.spark.data.Frames;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.connector.read.streaming.ReadAllAvailable;
import org.apache.spark.sql.connector.read.streaming.ReadLimit;
import org.apache.spark.sql.connector.read.streaming.SupportsTriggerAvailableNow;
import org.apache.spark.sql.execution.streaming.Offset;
import org.apache.spark.sql.execution.streaming.Source;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import scala.Option;

/**
 * A table as a stream: the files that it holds at the start, then those that each commit adds. Two offsets stand for
 * the same rows whenever they are read; {@link BatchPlan} finds where those rows are by then.
 */
final class TableStream implements Source, SupportsTriggerAvailableNow {
    /**
     * After so many versions with no new rows, an empty batch moves the checkpoint on. The log keeps at least its
     * newest hundred, so an idle stream never comes to need a pruned one.
     */
    private static final int IDLE_VERSIONS = 50;

    private final LoadedTable table;
    private final StreamOptions options;
    private final long startVersion;
    private final List<FileGroup> startGroups;
    private final LogTail tail;
    private long lastVersion = Long.MAX_VALUE;

    TableStream(LoadedTable table, String checkpoint) {
        this.table = table;
        options = StreamOptions.of(table.options());
        StreamStart start = StreamStart.of(table, options.startingVersion(), checkpoint);
        startVersion = start.version();
        startGroups = FileGroup.of(startVersion, start.files());
        tail = new LogTail(table.address(), table.table(), options.loss());
    }

    @Override
    public StructType schema() {
        return table.columns();
    }

    @Override
    public synchronized void prepareForTriggerAvailableNow() {
        lastVersion = Commits.retrying(table.table()::state).orElseThrow().version();
    }

    @Override
    public ReadLimit getDefaultReadLimit() {
        return ReadLimit.maxFiles((int) Math.min(options.maxFiles(), Integer.MAX_VALUE));
    }

    @Override
    public synchronized org.apache.spark.sql.connector.read.streaming.@Nullable Offset latestOffset(
            org.apache.spark.sql.connector.read.streaming.@Nullable Offset previous, ReadLimit limit) {
        StreamOffset from = previous == null ? beginning() : StreamOffset.parse(previous.json());
        tail.refresh(Math.max(from.finished(), startVersion));
        long readable = Math.min(lastVersion, tail.readable());
        Optional<TableChange> obstacle = tail.changes().stream()
                .filter(change -> change.version() <= readable && hidesRows(change))
                .findFirst();
        StreamOffset last =
                new StreamOffset(obstacle.map(change -> change.version() - 1).orElse(readable), StreamOffset.ALL);
        List<FileGroup> loads = between(from, last);
        if (!loads.isEmpty()) {
            return loads.get((limit instanceof ReadAllAvailable ? loads.size() : admitted(loads)) - 1)
                    .end();
        } else if (obstacle.isPresent()) {
            throw new TableException(
                    "Version " + obstacle.get().version() + " of " + table.address() + " rewrites files, and may"
                            + " have changed or added rows in them. A stream gives only appended rows. Set skipChangeCommits=true"
                            + " to pass over such versions.");
        }
        return last.version() - from.version() >= IDLE_VERSIONS ? last : previous;
    }

    private StreamOffset beginning() {
        return new StreamOffset(startVersion, 0);
    }

    /** In a table that a sink feeds, Varve's only such rewrite is an erasure, which brings no row. */
    private boolean hidesRows(TableChange change) {
        boolean erasure = !tail.state().sources().isEmpty()
                && change.added().stream().map(StagedFile::path).allMatch(FileNames::isOurs);
        return change.kind() == TableChange.Kind.REPLACE
                && !FileGroup.bringsRows(change)
                && !change.added().isEmpty()
                && !erasure
                && !options.skipChanges();
    }

    private List<FileGroup> between(StreamOffset from, StreamOffset to) {
        Stream<FileGroup> first = from.finished() < startVersion ? startGroups.stream() : Stream.empty();
        return Stream.concat(
                        first,
                        tail.changes().stream()
                                .takeWhile(change -> change.version() <= to.version())
                                .flatMap(change -> FileGroup.of(change).stream()))
                .filter(load -> load.end().isAfter(from) && !load.end().isAfter(to))
                .toList();
    }

    /** At least one, so that the stream always moves. */
    private int admitted(List<FileGroup> loads) {
        long files = 0;
        long bytes = 0;
        for (int i = 0; i < loads.size(); i++) {
            files += loads.get(i).files().size();
            bytes += loads.get(i).bytes();
            if (files > options.maxFiles() || bytes > options.maxBytes()) {
                return Math.max(1, i);
            }
        }
        return loads.size();
    }

    @Override
    public Dataset<Row> getBatch(Option<Offset> start, Offset end) {
        StreamOffset from = start.isDefined() ? StreamOffset.parse(start.get().json()) : beginning();
        StreamOffset to = StreamOffset.parse(end.json());
        return Frames.streaming(
                table.spark(), new LazyScanRdd(table.spark(), () -> plan(from, to)).toJavaRDD(), schema());
    }

    private synchronized List<LazyScanRdd.Read> plan(StreamOffset from, StreamOffset to) {
        tail.refresh(Math.max(from.finished(), startVersion));
        List<FileGroup> loads = between(from, to);
        return loads.isEmpty() ? List.of() : new BatchPlan(table, tail, options.loss()).reads(loads);
    }

    @Override
    public Option<Offset> getOffset() {
        throw new IllegalStateException("Spark calls latestOffset on a source that limits its batches");
    }

    /** The store's connections are the JVM's, and stay open. */
    @Override
    public void stop() {}

    @Override
    public String toString() {
        return "varve " + table.address();
    }
}

package io.varve.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.testkit.ManualClock;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;

/** A base for tests of one table in memory, with a clock that the test moves. A row is a line of text. */
public abstract class MemoryTable {
    protected static final Layout LAYOUT = new Layout("parquet", "dt=date($timestamp)", "UTC");
    protected static final SourcePartition P0 = new SourcePartition("", "orders", 0);
    protected static final SourcePartition P1 = new SourcePartition("", "orders", 1);
    protected static final String OWNER = "sink";
    protected static final String DAY = "dt=2026-03-01";

    protected final ManualClock clock = new ManualClock("2026-03-01T12:00:00Z");
    protected final TableContext context =
            new TableContext("test", clock, new Random(1), millis -> pass(Duration.ofMillis(millis)), Runnable::run);
    protected final MemoryStore store = new MemoryStore(clock).child("orders");
    protected final Table table = open(store);

    /** What happens in the place of one request. */
    protected interface Fault {
        Object strike(Supplier<?> request);
    }

    /** The request is never sent. */
    protected static final Fault DROPPED = request -> {
        throw new StoreException("timed out", true, null);
    };

    /** The request takes effect, and its caller is not told. */
    protected static final Fault REPLY_LOST = request -> {
        request.get();
        return DROPPED.strike(request);
    };

    @BeforeEach
    protected void createTheTable() {
        table.create(layout());
        Progress owned = Progress.UNKNOWN.withOwner(OWNER);
        table.update(state -> Update.ofSources(Map.of(P0, owned, P1, owned)));
    }

    protected Layout layout() {
        return LAYOUT;
    }

    protected String format() {
        return "directory";
    }

    /** A part of the path of each log entry, and of no other file that a commit creates. */
    protected String entries() {
        return table.format().logDirectory();
    }

    protected void pass(Duration time) {
        clock.advance(time);
    }

    /** The table as another process sees it. */
    protected Table open(Store directory) {
        return Tables.format(format()).open(TableLocation.of(directory), Map.of(), context);
    }

    /** Another process, whose first request of a kind on a path that contains {@code part} meets the fault. */
    protected Table struck(String operation, String part, Fault fault) {
        AtomicBoolean done = new AtomicBoolean();
        return open(store.through(new MemoryStore.Interceptor() {
            @Override
            @SuppressWarnings("unchecked") // A fault answers with the request's own result, or throws.
            public <T> T around(String kind, String path, Supplier<T> call) {
                boolean hit = kind.equals(operation) && path.contains(part) && !done.getAndSet(true);
                return hit ? (T) fault.strike(call) : call.get();
            }
        }));
    }

    /** Something else happens just before the request. */
    protected static Fault after(Runnable rival) {
        return request -> {
            rival.run();
            return request.get();
        };
    }

    protected TableState state() {
        return table.state().orElseThrow();
    }

    protected TableState publish() {
        return PendingCommits.of(table).publish(pending -> true);
    }

    protected List<PendingCommits.Pending> pending() {
        return PendingCommits.of(table).at(state());
    }

    /** Another process, whose first put of a log entry times out and is left in {@code underWay}. */
    protected Table delayed(List<Supplier<?>> underWay) {
        return struck("create", entries(), request -> {
            underWay.add(request);
            return DROPPED.strike(request);
        });
    }

    protected StagedFile stage(String... rows) {
        pass(Duration.ofMillis(1));
        try (Staging staging =
                table.stage(Partitioning.of(LAYOUT).partition(DAY, null), FileNames.next(context) + ".json")) {
            staging.out().write(String.join("\n", rows).getBytes(UTF_8));
            return staging.finish(rows.length, List.of());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Stages a file for each row, to follow the partition's offset as it is now. */
    protected CommitRequest batch(SourcePartition source, String... rows) {
        long expected = state().progress(source).nextOffset();
        long first = Math.max(0, expected);
        OffsetRange range =
                new OffsetRange(expected, first, first + rows.length, clock.millis(), clock.millis(), clock.millis());
        return CommitRequest.append(
                OWNER, Map.of(source, range), Stream.of(rows).map(this::stage).toList());
    }

    /** Commits and publishes, and returns the first file's path. */
    protected String load(SourcePartition source, String... rows) {
        CommitRequest batch = batch(source, rows);
        land(table.commit(batch));
        publish();
        return batch.added().get(0).path();
    }

    /** Stages one file with the rows of the table's present files. */
    protected CommitRequest compaction() {
        Snapshot snapshot = table.snapshot("");
        List<String> inputs = snapshot.files().stream().map(DataFile::path).toList();
        StagedFile output = stage(rows().toArray(String[]::new));
        return CommitRequest.compact(new RemovedFiles(snapshot.state().version(), inputs), List.of(output));
    }

    protected void expire(StagedFile file) {
        assertThat(store.expire(upload -> upload.path().equals(file.path()))).isEqualTo(1);
    }

    /** Adds entries that touch no file. */
    protected void fillLog(int entries) {
        for (int i = 0; i < entries; i++) {
            table.update(state -> Update.ofProperties(Map.of("filler", "after " + state.version())));
        }
    }

    /** Lets all that is in the log so far be pruned. */
    protected void pruneAll() {
        pass(Duration.ofDays(8));
        fillLog(100);
        table.cleanUp();
    }

    /** What a query engine sees. */
    protected List<String> rows() {
        Stream<String> paths = table.format().supports(Capability.DIRECTORY_LISTING)
                ? store.list(DAY).stream().map(Store.Entry::path)
                : table.snapshot("").files().stream().map(DataFile::path);
        return paths.flatMap(path -> text(path).lines()).toList();
    }

    protected String text(String path) {
        return new String(store.read(path).orElseThrow(), UTF_8);
    }

    protected static long land(Commit commit) {
        Commit.Outcome outcome = commit.attempt();
        assertThat(outcome).isInstanceOf(Commit.Landed.class);
        return ((Commit.Landed) outcome).version();
    }

    /** Returns the reason. */
    protected static String lose(Commit commit) {
        Commit.Outcome outcome = commit.attempt();
        assertThat(outcome).isInstanceOf(Commit.Lost.class);
        return ((Commit.Lost) outcome).reason();
    }
}

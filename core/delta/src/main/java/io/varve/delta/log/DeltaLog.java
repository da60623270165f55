package io.varve.delta.log;

import io.varve.store.Store;
import io.varve.table.Requests;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/**
 * Follows and extends a table's {@code _delta_log}.
 *
 * <p>The log is followed by asking for the next name until it is missing. A name is also missing once clean-up has
 * deleted it, or when the log is damaged, and a writer that took either for the end would commit in the middle of the
 * log. So an end is believed only if a listing shows every entry from the last checkpoint up to it, and nothing later.
 * An entry that is missing below the last checkpoint costs only history, and is reported when that is read.
 */
public final class DeltaLog {
    private static final int MAX_READ_AHEAD = 16;

    private static final int VERSIONS_PER_LISTING_SECOND = 1_000;
    private static final int MAX_LISTING_INTERVAL_SECONDS = 60;

    private final Store store;
    private final Executor requests;
    private final Clock clock;
    private final OverwriteCheck overwrites;
    private final AtomicReference<DeltaSnapshot> known = new AtomicReference<>(DeltaSnapshot.NOTHING);
    private volatile long lastCheckpoint = -1;
    private volatile Instant listedAt = Instant.EPOCH;
    private volatile boolean reread;

    public DeltaLog(Store store, TableContext context) {
        this.store = store;
        this.requests = context.requests();
        this.clock = context.clock();
        this.overwrites = new OverwriteCheck(store.url(), this::entry);
    }

    /** The newest version; {@link DeltaSnapshot#NOTHING} if there is no log. */
    public DeltaSnapshot newest() {
        DeltaSnapshot before = Objects.requireNonNull(known.get());
        DeltaSnapshot head = follow(
                before.version() < 0 || reread
                        ? DeltaCheckpoint.hinted(store).map(this::headAt).orElse(DeltaSnapshot.NOTHING)
                        : before);
        if (!isEnd(head)) {
            head = fromListing();
        }
        reread = false;
        if (head.version() < before.version()) {
            throw new TableException(store.url() + " was at version " + before.version() + ", and has since been"
                    + " deleted or replaced: " + CommitFile.path(before.version())
                    + " is missing. Restore the log from a"
                    + " copy or from the bucket's older versions. If the table was removed on purpose, restart its"
                    + " writers.");
        } else if (before.version() >= 0
                && !head.metadata().path("id").equals(before.metadata().path("id"))) {
            throw OverwriteCheck.replaced(store.url(), before.version());
        }
        if (head.version() >= 0) {
            Features.checkReadable(head, store.url());
        }
        remember(head);
        return head;
    }

    /** Makes {@link #newest} read the log as a new process would, so that it meets any damage that has been seen. */
    void rereadNextTime() {
        reread = true;
    }

    /** Notes an entry that this process has written, and the version that it leads to. */
    public void committed(CommitFile entry, DeltaSnapshot head) {
        overwrites.watch(entry, entry.content().length);
        remember(head);
    }

    private void remember(DeltaSnapshot head) {
        known.accumulateAndGet(head, (old, seen) -> seen.version() > old.version() ? seen : old);
    }

    /** Whether clean-up has passed a version, so that no reader looks at an entry of its name. */
    public boolean isCleanedUp(long version) {
        return LogListing.from(store, version).newest() > version
                && store.stat(CommitFile.path(version + 1)).isEmpty();
    }

    public Optional<CommitFile> entry(long version) {
        return store.read(CommitFile.path(version))
                .map(content -> TruncationCheck.requireWhole(
                        CommitFile.parse(version, content, store.url() + "/" + CommitFile.path(version)), store.url()));
    }

    /**
     * Hands over the entries after one version and up to another, in order, until one is missing.
     *
     * @return the last version handed over, or {@code after}
     */
    public long read(long after, long last, Consumer<CommitFile> consumer) {
        return readWhile(after, last, entry -> true, consumer);
    }

    /** Like {@link #read}, but it also ends before the first entry that is not {@code wanted}. */
    long readWhile(long after, long last, Predicate<CommitFile> wanted, Consumer<CommitFile> consumer) {
        long version = after;
        while (version < last) {
            // A writer that keeps up finds few entries, and should not pay for requests past the end.
            long window = Math.min(last - version, Math.min(MAX_READ_AHEAD, 1 + (version - after) / 2));
            List<Long> next = LongStream.rangeClosed(version + 1, version + window)
                    .boxed()
                    .toList();
            for (Optional<CommitFile> entry : Requests.map(requests, next, this::entry)) {
                if (entry.isEmpty() || !wanted.test(entry.get())) {
                    return version;
                }
                consumer.accept(entry.get());
                version++;
            }
        }
        return version;
    }

    /**
     * Hands over each action of some kinds that is in force at a version. Only the entries since the last checkpoint
     * are held in memory; their actions come first.
     */
    void replay(long version, Set<String> kinds, Consumer<Action> consumer) {
        Optional<DeltaCheckpoint> checkpoint = DeltaCheckpoint.hinted(store)
                .filter(hinted -> hinted.version() <= version)
                .or(() -> LogListing.from(store, -1).checkpoint(version));
        Map<Object, Action> recent = new LinkedHashMap<>();
        long reached = read(
                checkpoint.map(DeltaCheckpoint::version).orElse(-1L),
                version,
                OverwriteCheck.chained(-1, store.url(), entry -> {
                    for (Action action : entry.actions()) {
                        Object identity = action.identity();
                        if (identity != null) {
                            recent.put(identity, action);
                        }
                    }
                }));
        if (reached < version) {
            throw missing(reached + 1);
        }
        recent.values().stream().filter(action -> kinds.contains(action.kind())).forEach(consumer);
        checkpoint.ifPresent(start -> start.read(store, kinds, action -> {
            if (!recent.containsKey(action.identity())) {
                consumer.accept(action);
            }
            return true;
        }));
    }

    private DeltaSnapshot follow(DeltaSnapshot start) {
        DeltaSnapshot[] head = {start};
        read(start.version(), Long.MAX_VALUE - 1, OverwriteCheck.chained(start.lastCommit(), store.url(), entry -> {
            DeltaSnapshot next = head[0].after(entry);
            TruncationCheck.requireRows(entry, head[0], next, store.url());
            overwrites.watch(entry, entry.bytes());
            head[0] = next;
        }));
        return head[0];
    }

    /** False also if another writer has just committed, or cleaned up. */
    private boolean isEnd(DeltaSnapshot head) {
        long version = head.version();
        if (version < 0) {
            return false;
        }
        // HDFS and local disk list a whole directory, so a long log is listed less often.
        Instant now = clock.instant();
        long interval = Math.min(MAX_LISTING_INTERVAL_SECONDS, version / VERSIONS_PER_LISTING_SECOND);
        if (Duration.between(listedAt, now).abs().toSeconds() < interval) {
            Map<Long, Long> sizes = new HashMap<>();
            LongStream.of(version, overwrites.newest())
                    .filter(one -> one >= 0)
                    .distinct()
                    .forEach(one -> store.stat(CommitFile.path(one)).ifPresent(file -> sizes.put(one, file.bytes())));
            overwrites.require(sizes);
            return sizes.containsKey(version)
                    && store.stat(CommitFile.path(version + 2)).isEmpty();
        }
        long from = lastCheckpoint;
        LogListing names = LogListing.from(store, from);
        overwrites.require(names.entrySizes());
        long checkpoint =
                names.checkpoint(version).map(DeltaCheckpoint::version).orElse(-1L);
        boolean whole = (checkpoint >= 0 || from < 0) && names.hasEntries(checkpoint + 1, version);
        if (whole) {
            lastCheckpoint = checkpoint;
            overwrites.forgetBefore(checkpoint);
            listedAt = now;
        }
        return whole && (names.newest() == version || isGrowing(names, version));
    }

    /** Whether the later versions were committed after {@code version} was found to be the last. */
    private boolean isGrowing(LogListing names, long version) {
        return names.newest() > version && names.hasEntries(version, names.newest());
    }

    private DeltaSnapshot fromListing() {
        LogListing names = LogListing.from(store, -1);
        Optional<DeltaCheckpoint> checkpoint = names.checkpoint(Long.MAX_VALUE);
        lastCheckpoint = checkpoint.map(DeltaCheckpoint::version).orElse(-1L);
        DeltaSnapshot head = follow(checkpoint.map(this::headAt).orElse(DeltaSnapshot.NOTHING));
        if (head.version() < names.newest()) {
            throw missing(head.version() + 1);
        }
        return head;
    }

    private DeltaSnapshot headAt(DeltaCheckpoint checkpoint) {
        lastCheckpoint = checkpoint.version();
        List<Action> actions = new ArrayList<>();
        checkpoint.read(store, Set.of(Action.PROTOCOL, Action.METADATA, Action.DOMAIN, Action.TXN), action -> {
            if (action.is(Action.PROTOCOL) || action.is(Action.METADATA) || StateRecord.isSetBy(action)) {
                actions.add(action);
            }
            return actions.size() < 3;
        });
        DeltaSnapshot head = DeltaSnapshot.NOTHING.after(new CommitFile(checkpoint.version(), actions));
        long time = -1;
        if (head.isOn(DeltaSnapshot.IN_COMMIT_TIMESTAMPS)) {
            time = entry(head.version()).map(head::after).orElse(head).inCommitTimestamp();
        }
        // A checkpoint does not say which of the versions below it removed files.
        return new DeltaSnapshot(head.version(), head.protocol(), head.metadata(), head.state(), head.version(), time);
    }

    /** Says why an entry that a reader of the table's history asked for is not there. */
    public TableException gone(long version) {
        LogListing names = LogListing.from(store, -1);
        if (version < names.oldestEntry()) {
            return new TableException("Version " + version + " of " + store.url() + " has been cleaned up."
                    + " The table's delta.logRetentionDuration says how long versions are kept.");
        }
        return names.checkpoint(Long.MAX_VALUE)
                .filter(checkpoint -> checkpoint.version() >= version)
                .map(checkpoint -> new TableException(store.url() + "/" + CommitFile.path(version) + " is missing. The"
                        + " checkpoint of version " + checkpoint.version() + " holds the table's state, so only its"
                        + " history has a hole. Restore the entry, or move the log's files of the versions before "
                        + version + " out of " + LogListing.DIRECTORY + "/."))
                .orElseGet(() -> missing(version));
    }

    private TableException missing(long version) {
        return new TableException(store.url() + "/" + CommitFile.path(version)
                + " is missing, and no later checkpoint covers it. Restore it, and make"
                + " sure that no expiry rule of the bucket covers _delta_log/.");
    }
}

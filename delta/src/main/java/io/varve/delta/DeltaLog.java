package io.varve.delta;

import io.varve.table.Requests;
import io.varve.table.TableException;
import io.varve.table.store.Store;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/**
 * Follows and extends a table's {@code _delta_log}.
 *
 * <p>Versions have no gaps, so the log is followed by asking for the next name until it is missing, with no listing. A
 * name is also missing once clean-up has deleted it, and a writer that took that for the end would commit where no
 * reader looks. Clean-up goes oldest first, so an end is believed only if the entry before it is then still there.
 */
final class DeltaLog {
    private static final int MAX_READ_AHEAD = 16;

    private final Store store;
    private final Executor requests;
    private final AtomicReference<Head> known = new AtomicReference<>(Head.NOTHING);

    DeltaLog(Store store, Executor requests) {
        this.store = store;
        this.requests = requests;
    }

    /** The newest version; {@link Head#NOTHING} if there is no log. */
    Head newest() {
        Head before = Objects.requireNonNull(known.get());
        Head head = follow(
                before.version() < 0
                        ? Checkpoint.hinted(store).map(this::headAt).orElse(before)
                        : before);
        if (!isAnchored(head)) {
            head = fromListing();
        }
        if (before.version() >= 0
                && (head.version() < before.version()
                        || !head.metadata().path("id").equals(before.metadata().path("id")))) {
            throw new TableException(store.url() + " was at version " + before.version() + ", and has since been"
                    + " deleted or replaced. Stop its writers before deleting a table; restart them to go on.");
        }
        if (head.version() >= 0) {
            Features.checkReadable(head, store.url());
        }
        remember(head);
        return head;
    }

    /** Notes a version that is known to be in the log. */
    void remember(Head head) {
        known.accumulateAndGet(head, (old, seen) -> seen.version() > old.version() ? seen : old);
    }

    /** Takes back an entry whose name was free only because clean-up had passed it, and says whether it was one. */
    boolean deleteIfStray(long version) {
        boolean stray = new LogFiles(store).newest() > version
                && store.stat(Entry.path(version + 1)).isEmpty();
        if (stray) {
            store.delete(Entry.path(version));
        }
        return stray;
    }

    Optional<Entry> entry(long version) {
        return store.read(Entry.path(version)).map(content -> Entry.parse(version, content, store.url()));
    }

    /**
     * Hands over the entries after one version and up to another, in order, until one is missing.
     *
     * @return the last version handed over, or {@code after}
     */
    long read(long after, long last, Consumer<Entry> consumer) {
        long version = after;
        while (version < last) {
            // A writer that keeps up finds few entries, and should not pay for requests past the end.
            long window = Math.min(last - version, Math.min(MAX_READ_AHEAD, 1 + (version - after) / 2));
            List<Long> next = LongStream.rangeClosed(version + 1, version + window)
                    .boxed()
                    .toList();
            for (Optional<Entry> entry : Requests.map(requests, next, this::entry)) {
                if (entry.isEmpty()) {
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
        Optional<Checkpoint> checkpoint = Checkpoint.hinted(store)
                .filter(hinted -> hinted.version() <= version)
                .or(() -> new LogFiles(store).checkpoint(version));
        Map<Object, Action> recent = new LinkedHashMap<>();
        long reached = read(checkpoint.map(Checkpoint::version).orElse(-1L), version, entry -> {
            for (Action action : entry.actions()) {
                Object identity = action.identity();
                if (identity != null) {
                    recent.put(identity, action);
                }
            }
        });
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

    private Head follow(Head start) {
        Head[] head = {start};
        read(start.version(), Long.MAX_VALUE - 1, entry -> head[0] = head[0].after(entry));
        return head[0];
    }

    private boolean isAnchored(Head head) {
        return head.version() >= 0 && store.stat(Entry.path(head.version())).isPresent();
    }

    private Head fromListing() {
        LogFiles files = new LogFiles(store);
        Head head = follow(files.checkpoint(Long.MAX_VALUE).map(this::headAt).orElse(Head.NOTHING));
        if (head.version() < files.newest()) {
            throw missing(head.version() + 1);
        }
        return head;
    }

    private Head headAt(Checkpoint checkpoint) {
        List<Action> actions = new ArrayList<>();
        checkpoint.read(store, Set.of(Action.PROTOCOL, Action.METADATA, Action.DOMAIN), action -> {
            if (!action.is(Action.DOMAIN) || Head.isVarves(action)) {
                actions.add(action);
            }
            return actions.size() < 3;
        });
        Head head = Head.NOTHING.after(new Entry(checkpoint.version(), actions));
        long time = -1;
        if (head.isOn(Head.IN_COMMIT_TIMESTAMPS)) {
            time = entry(head.version()).map(head::after).orElse(head).inCommitTimestamp();
        }
        // A checkpoint does not say which of the versions below it removed files.
        return new Head(head.version(), head.protocol(), head.metadata(), head.domain(), head.version(), time);
    }

    private TableException missing(long version) {
        return new TableException(store.url() + "/" + Entry.path(version) + " is missing, and no checkpoint stands in"
                + " for it. Restore it, and make the bucket's expiry rules spare _delta_log/.");
    }
}

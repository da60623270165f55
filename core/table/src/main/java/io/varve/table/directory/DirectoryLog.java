package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.log.CommitLoop;
import io.varve.table.log.LogJson;
import io.varve.table.log.Proposal;
import io.varve.table.log.StateBuilder;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The objects under {@code _varve/}. LogEntry names count down, so the first one listed is the newest. */
final class DirectoryLog {
    static final String ENTRIES = "_varve/log";
    static final String CHANGES = "_varve/changes";

    private static final String SUFFIX = ".commit";
    private static final int DIGITS = 19;

    private final Store store;
    private final TableContext context;
    private final AtomicReference<@Nullable LogEntry> newestSeen = new AtomicReference<>();

    DirectoryLog(Store store, TableContext context) {
        this.store = store;
        this.context = context;
    }

    static boolean isIn(Store directory) {
        return directory.first(ENTRIES, DirectoryLog::isEntryName).isPresent();
    }

    static boolean isEntryName(String name) {
        if (name.length() != DIGITS + SUFFIX.length() || !name.endsWith(SUFFIX)) {
            return false;
        }
        String digits = name.substring(0, DIGITS);
        return digits.chars().allMatch(c -> c >= '0' && c <= '9') && digits.compareTo("" + Long.MAX_VALUE) <= 0;
    }

    static long versionOf(String name) {
        return Long.MAX_VALUE - Long.parseLong(name.substring(0, DIGITS));
    }

    static String entryPath(long version) {
        return ENTRIES + "/" + (Long.MAX_VALUE - version) + SUFFIX;
    }

    static String changePath(String id) {
        return CHANGES + "/" + id + ".files";
    }

    Store store() {
        return store;
    }

    TableContext context() {
        return context;
    }

    long now() {
        return context.clock().millis();
    }

    /** The newest entry, if there is a log. */
    Optional<LogEntry> find() {
        // Taken before the listing: another thread may see a later version meanwhile.
        LogEntry seen = newestSeen.get();
        while (true) {
            long version = store.first(ENTRIES, DirectoryLog::isEntryName)
                    .map(DirectoryLog::versionOf)
                    .orElse(-1L);
            if (seen != null && version < seen.version()) {
                throw new TableException(
                        "The log of " + store.url() + " went back from version " + seen.version()
                                + " to " + (version < 0 ? "nothing" : "version " + version)
                                + ". Something deleted or restored files under _varve/, so Varve cannot tell which records the"
                                + " table holds. Put them back; or, if the table was removed on purpose, restart the connector.");
            }
            if (version < 0) {
                return Optional.empty();
            }
            if (seen != null && version == seen.version()) {
                return Optional.of(seen);
            }
            Optional<LogEntry> entry = read(version);
            if (entry.isPresent()) {
                return Optional.of(remember(entry.get()));
            }
            // Only a very long pause lets the newest entry be pruned, and then a later one is listed.
            if (store.first(ENTRIES, DirectoryLog::isEntryName)
                            .map(DirectoryLog::versionOf)
                            .orElse(-1L)
                    <= version) {
                throw missing(entryPath(version));
            }
        }
    }

    LogEntry newest() {
        return find().orElseThrow(() ->
                new TableException(store.url() + " is not a Varve table: it has no log under _varve/. Check the URL."));
    }

    Optional<LogEntry> read(long version) {
        String path = entryPath(version);
        LogEntry seen = newestSeen.get();

        return store.read(path)
                .map(bytes -> LogJson.read(store.url() + "/" + path, bytes, root -> {
                    LogEntry entry = EntryJson.read(root, seen);
                    LogJson.require(entry.version() == version, "version", version + ", as the file's name says");
                    return entry;
                }));
    }

    /** Empty if the entry is pruned. If it is gone for any other reason, the log is damaged. */
    Optional<LogEntry> unlessPruned(long version) {
        Optional<LogEntry> entry = read(version);
        if (entry.isEmpty() && version >= newest().oldest()) {
            throw missing(entryPath(version));
        }
        return entry;
    }

    /** An entry that cannot have been pruned. */
    LogEntry entry(long version) {
        return read(version).orElseThrow(() -> missing(entryPath(version)));
    }

    /** Like {@link #entry}, with no request if it is the newest that has been seen. */
    LogEntry recent(long version) {
        LogEntry seen = newestSeen.get();
        return seen != null && seen.version() == version ? seen : entry(version);
    }

    Optional<FileChange> readChange(String id) {
        String path = changePath(id);
        return store.read(path).map(bytes -> LogJson.read(store.url() + "/" + path, bytes, FileChangeJson::read));
    }

    /** A change that cannot have been pruned. */
    FileChange change(String id) {
        return readChange(id).orElseThrow(() -> missing(changePath(id)));
    }

    /** The id is the writer's own, so a name that is taken was taken by an earlier try. */
    void writeChange(String id, FileChange change) {
        byte[] content = FileChangeJson.write(change);
        // An entry that names a change which cannot be read would stay pending for ever.
        LogJson.read("The new change of " + store.url(), content, FileChangeJson::read);
        store.create(changePath(id), content);
    }

    /** Notes an entry that is known to be in the log. */
    LogEntry remember(LogEntry entry) {
        newestSeen.updateAndGet(seen -> seen != null && seen.version() >= entry.version() ? seen : entry);
        return entry;
    }

    /** Appends what {@code edit} makes of the newest entry, unless that is nothing, and returns the newest entry. */
    LogEntry amend(Consumer<EntryBuilder> edit) {
        CommitLoop.untilLanded(context, startedAt -> {
            LogEntry base = newest();
            EntryBuilder next = new EntryBuilder(base, new StateBuilder(base.state(), context));
            edit.accept(next);
            return next.changesNothing()
                    ? Proposal.unchanged(base.state())
                    : new EntryPut(this, next.build(context.newId()), startedAt);
        });
        return Objects.requireNonNull(newestSeen.get());
    }

    TableException missing(String path) {
        return new TableException(
                store.url() + "/" + path + " is missing from the table's log. Restore it from a backup"
                        + " or from the bucket's versions, and make sure that no expiry rule covers _varve/.");
    }
}

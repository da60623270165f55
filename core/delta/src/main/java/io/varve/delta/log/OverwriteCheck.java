package io.varve.delta.log;

import io.varve.table.TableException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/**
 * Finds commits of Varve's that another writer has overwritten, as one does that looks for a free version and then
 * writes it with no condition. The offsets would then stand for rows that the table does not have.
 *
 * <ul>
 *   <li>A process that has seen the commit finds that its entry has another size, and stops.
 *   <li>Any process finds that Varve's next commit names a predecessor which is not in the log, and stops.
 *   <li>If there is no next commit, the log is whole without it. A new process finds its copy, and has the records
 *       loaded again; that part is in {@code StateReader}.
 * </ul>
 */
public final class OverwriteCheck {
    private static final String PREVENTION =
            " Make every other writer commit conditionally, as docs/reference/delta.md describes under \"Other writers\".";

    private final String url;
    private final LongFunction<Optional<CommitFile>> entries;
    private final ConcurrentSkipListMap<Long, Seen> seen = new ConcurrentSkipListMap<>();

    /** {@code entries} reads a version from the store. */
    OverwriteCheck(String url, LongFunction<Optional<CommitFile>> entries) {
        this.url = url;
        this.entries = entries;
    }

    /** Passes on consecutive entries, and stops at one that does not follow the commit of Varve's before it. */
    public static Consumer<CommitFile> chained(long lastCommit, String url, Consumer<CommitFile> consumer) {
        long[] last = {lastCommit};
        return entry -> {
            long previous = entry.info().path(StateRecord.PREVIOUS).asLong(-1);
            if (last[0] >= 0 && previous >= 0 && previous != last[0]) {
                long named = StateRecord.versionOf(previous);
                long found = StateRecord.versionOf(last[0]);
                if (named == found) {
                    throw replaced(url, found);
                }
                throw named > found ? builtUpon(url, named, previous) : passedOver(url, found);
            } else if (entry.number() >= 0) {
                last[0] = entry.number();
            }
            consumer.accept(entry);
        };
    }

    /** Takes note of an entry that this process has read or written, and will build upon. */
    void watch(CommitFile entry, long bytes) {
        if (entry.isVarves()) {
            seen.put(entry.version(), new Seen(bytes, idOf(entry), entry.number()));
        }
    }

    /** Stops watching the entries that a checkpoint stands in for. */
    void forgetBefore(long version) {
        seen.headMap(version).clear();
    }

    /** The version of the last entry that is watched, or -1. */
    long newest() {
        Map.Entry<Long, Seen> last = seen.lastEntry();
        return last == null ? -1 : last.getKey();
    }

    /** Holds the watched entries against the sizes that the store now gives, by version. */
    void require(Map<Long, Long> sizes) {
        boolean laterOneStands = false;
        for (Map.Entry<Long, Seen> watched : seen.descendingMap().entrySet()) {
            long version = watched.getKey();
            Seen known = watched.getValue();
            Optional<CommitFile> other = sizes.getOrDefault(version, known.bytes()) == known.bytes()
                    ? Optional.empty()
                    : entries.apply(version).filter(now -> !idOf(now).equals(known.id()));
            if (other.isPresent() && other.get().isVarves()) {
                throw replaced(url, version);
            } else if (other.isPresent()) {
                throw laterOneStands || known.number() < 0 ? builtUpon(url, version, known.number()) : last(version);
            }
            laterOneStands = true;
        }
    }

    private static String idOf(CommitFile entry) {
        return entry.info().path("txnId").asText();
    }

    private static String overwritten(String url, long version) {
        return "Another writer has overwritten Varve's commit " + url + "/" + CommitFile.path(version) + ".";
    }

    /** Varve never overwrites an entry, so another commit of Varve's at a version is another table's. */
    static TableException replaced(String url, long version) {
        return new TableException(url + " was at version " + version + ", and has since been deleted or replaced. Stop"
                + " its writers before deleting a table; restart them to go on.");
    }

    private TableException last(long version) {
        return new TableException(
                overwritten(url, version) + PREVENTION + " Then restart the task, which loads those records again.");
    }

    private static TableException builtUpon(String url, long version, long number) {
        String restore = number < 0
                ? "restore that file from the bucket's older versions"
                : "copy " + CommitCopies.path(number) + " over that file";
        return new TableException(overwritten(url, version) + " The table lacks its rows." + PREVENTION
                + " To get the rows back, stop all writers, " + restore + ", and delete the checkpoints and .crc files"
                + " of version " + version + " and later. That undoes the other writer's commit. If files have been"
                + " rewritten or vacuumed since, load the topic into a new table instead.");
    }

    private static TableException passedOver(String url, long version) {
        return new TableException(overwritten(url, version) + " Later commits do not include it." + PREVENTION
                + " Then restart the task. If it stops again, a checkpoint still holds that commit: delete the"
                + " checkpoints of version " + version + " and later.");
    }

    private record Seen(long bytes, String id, long number) {}
}

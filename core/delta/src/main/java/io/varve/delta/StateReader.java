package io.varve.delta;

import io.varve.delta.log.CommitCopies;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaLog;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.LogListing;
import io.varve.delta.log.StateRecord;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds Varve's state at a version of the log, which other engines may have committed to and cleaned up since. */
final class StateReader {
    private static final Logger LOG = LoggerFactory.getLogger(StateReader.class);

    private final String url;
    private final DeltaLog log;
    private final CommitCopies copies;

    StateReader(String url, DeltaLog log, CommitCopies copies) {
        this.url = url;
        this.log = log;
        this.copies = copies;
    }

    /** What {@code earlier} has already parsed is used again. */
    DeltaVersion read(DeltaSnapshot head, @Nullable DeltaVersion earlier) {
        if (earlier != null && earlier.head().version() == head.version()) {
            return earlier;
        }
        StateRecord record = head.state();
        if (record == null) {
            throw head.property(StateRecord.MARK, "").isEmpty() ? notVarves() : expired(head);
        }
        String text = record.text();
        TableState written = VarveJson.readState(
                "Varve's state in version " + head.version() + " of " + url,
                text == null ? textOf(record.commit()) : text,
                earlier == null ? null : earlier.state());
        TableState state = written.carriedTo(head.version(), head.lastRemoval());
        if (!record.isInDomain() && written.version() < head.version()) {
            state = reloading(state, written.version());
        }
        Partitioning partitioning = earlier != null && earlier.state().layout().equals(state.layout())
                ? earlier.partitioning()
                : Partitioning.of(state.layout());
        return new DeltaVersion(head, state, partitioning, written.version());
    }

    private String textOf(long commit) {
        return copies.read(commit)
                .or(() -> committed(commit))
                .map(entry -> entry.info().path(StateRecord.TEXT).textValue())
                .orElseThrow(() -> new TableException(url + "/" + CommitCopies.path(commit) + " is missing or damaged."
                        + " It holds Varve's offsets. Restore it from a copy or from the bucket's older versions, and"
                        + " make sure that no expiry rule of the bucket covers " + LogListing.DIRECTORY + "/."));
    }

    private Optional<CommitFile> committed(long commit) {
        return log.entry(StateRecord.versionOf(commit)).filter(entry -> entry.number() == commit);
    }

    /**
     * Has records loaded again if the commit that loaded them may have been overwritten. The sign of that is a copy for
     * a version that another engine's commit holds. A writer that lost the race for that version and then crashed leaves
     * the same sign, and the pending seek does no harm there.
     */
    private TableState reloading(TableState state, long lastOwn) {
        Map<SourcePartition, Progress> sources = new TreeMap<>(state.sources());
        for (long number : copies.after(lastOwn)) {
            if (StateRecord.versionOf(number) <= state.version()) {
                copies.read(number).ifPresent(copy -> seekBack(copy, sources));
            }
        }
        return state.withSources(Collections.unmodifiableMap(sources));
    }

    private void seekBack(CommitFile copy, Map<SourcePartition, Progress> sources) {
        long time = copy.info().path("timestamp").asLong();
        FileActions.offsets(copy, url + "/" + CommitCopies.path(copy.number())).forEach((source, range) -> {
            Progress progress = sources.getOrDefault(source, Progress.UNKNOWN);
            if (progress.nextOffset() == range.expectedOffset()) {
                LOG.warn(
                        "Another engine's commit stands at version {} of {}, for which Varve"
                                + " had prepared one. In case Varve's commit was overwritten, {} is read again from offset {}.",
                        copy.version(),
                        url,
                        source,
                        range.firstOffset());
                Progress from =
                        progress.nextOffset() == Progress.NONE ? progress.movedTo(range.firstOffset()) : progress;
                sources.put(source, from.withPendingSeek(time));
            }
        });
    }

    private TableException notVarves() {
        return new TableException(url + " is a Delta table that Varve did not create, or that has lost the metadata"
                + " domain " + StateRecord.NAME + " with Varve's offsets. Write to another table.");
    }

    private TableException expired(DeltaSnapshot head) {
        String lost = url + " is Varve's, but its log has lost the transaction identifier " + StateRecord.NAME
                + ", which leads to Varve's offsets. Other engines drop it once delta.setTransactionRetentionDuration"
                + " has passed. ";
        Optional<Long> last = copies.after(-1).stream()
                .filter(number -> StateRecord.versionOf(number) <= head.version())
                .sorted(Comparator.reverseOrder())
                .filter(number -> log.entry(StateRecord.versionOf(number))
                        .map(entry -> entry.number() == number)
                        .orElse(true))
                .findFirst();
        if (last.isEmpty()) {
            return new TableException(lost + "Restore the log from a copy, or load the topic into a new table.");
        }
        String doubt = committed(last.get()).isPresent()
                ? ""
                : " That is the last commit that Varve prepared. If its task crashed and none ran after it, it may not"
                        + " have landed: then load the topic into a new table instead.";
        return new TableException(lost + "Unset that property, and set the identifier again with an append of no rows"
                + " that has txnAppId=" + StateRecord.NAME + " and txnVersion=" + last.get() + "." + doubt);
    }
}

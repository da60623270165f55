package io.varve.delta.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.store.Store;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.log.InPlaceFiles;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes checkpoints, and cleans up the log behind them, by the table's own properties. */
public final class LogMaintenance {
    private static final Logger LOG = LoggerFactory.getLogger(LogMaintenance.class);

    private static final Pattern INTERVAL = Pattern.compile("(?:interval\\s+)?(\\d{1,6})\\s*([a-z]+?)s?");
    private static final Map<String, Duration> UNITS = Map.of(
            "millisecond", Duration.ofMillis(1),
            "second", Duration.ofSeconds(1),
            "minute", Duration.ofMinutes(1),
            "hour", Duration.ofHours(1),
            "day", Duration.ofDays(1),
            "week", Duration.ofDays(7));

    private final Store store;
    private final DeltaLog log;
    private final TableContext context;
    private final int defaultInterval;

    public LogMaintenance(Store store, DeltaLog log, TableContext context, int defaultInterval) {
        this.store = store;
        this.log = log;
        this.context = context;
        this.defaultInterval = defaultInterval;
    }

    /** Never throws: the commit has landed, and {@link #run} makes up for a missed checkpoint. */
    public void afterCommit(DeltaSnapshot head) {
        if (head.version() % interval(head) == 0) {
            try {
                checkpoint(head);
            } catch (RuntimeException e) {
                LOG.warn(
                        "Cannot write a checkpoint for version {} of {}, so a later clean-up will",
                        head.version(),
                        store.url(),
                        e);
            }
        }
    }

    public void run(DeltaSnapshot head) {
        Features.checkWritable(head, store.url());
        Map<String, Instant> modified = new HashMap<>();
        Map<String, Long> sizes = new HashMap<>();
        for (Store.Entry file : store.child(LogListing.DIRECTORY).list("")) {
            modified.put(file.path(), file.modified());
            sizes.put(file.path(), file.bytes());
        }
        LogListing files = new LogListing(sizes);
        if (head.version()
                        - files.checkpoint(Long.MAX_VALUE)
                                .map(DeltaCheckpoint::version)
                                .orElse(0L)
                >= interval(head)) {
            checkpoint(head);
        }
        if (Boolean.parseBoolean(head.property("delta.enableExpiredLogCleanup", "true"))
                && !Features.protectsCheckpoints(head)) {
            cleanUp(files, modified, cutOff(head, "delta.logRetentionDuration", "30 days"));
        }
        InPlaceFiles.abortAbandoned(store, context);
    }

    private int interval(DeltaSnapshot head) {
        return Math.max(1, head.number("delta.checkpointInterval", defaultInterval));
    }

    private void checkpoint(DeltaSnapshot head) {
        if (head.isOn("delta.checkpoint.writeStatsAsStruct")
                || !Boolean.parseBoolean(head.property("delta.checkpoint.writeStatsAsJson", "true"))) {
            LOG.warn(
                    "{} asks for checkpoints with parsed statistics, which Varve does not write. Unset its"
                            + " delta.checkpoint.writeStats* properties, or its log will grow slow to read.",
                    store.url());
            return;
        }
        Instant expired = cutOff(head, "delta.deletedFileRetentionDuration", "1 week");
        long actions;
        try {
            actions = CheckpointWriter.write(store, log, head, expired, context.clock());
        } catch (TableException damage) {
            log.rereadNextTime();
            throw damage;
        }
        if (DeltaCheckpoint.hinted(store)
                .filter(last -> last.version() >= head.version())
                .isEmpty()) {
            if (store.url().startsWith("file:")) {
                // Spark's checksum of the pointer that it wrote, which it would hold against the new one.
                store.delete(LogListing.DIRECTORY + "/._last_checkpoint.crc");
            }
            String pointer = DeltaJson.write(
                    DeltaJson.object().put("version", head.version()).put("size", actions));
            store.replace(DeltaCheckpoint.POINTER, (pointer + "\n").getBytes(UTF_8));
        }
    }

    /** Deletes strictly oldest first, which {@link DeltaLog} relies on, up to a checkpoint that is old enough. */
    private void cleanUp(LogListing files, Map<String, Instant> modified, Instant cutOff) {
        long expired = files.files().stream()
                .filter(LogListing.File::isEntry)
                .takeWhile(entry -> modified.getOrDefault(entry.name(), cutOff).isBefore(cutOff))
                .mapToLong(LogListing.File::version)
                .max()
                .orElse(-1);
        Optional<DeltaCheckpoint> kept = files.checkpoint(expired);
        for (LogListing.File file : files.files()) {
            if (kept.isPresent() && file.version() < kept.get().version()) {
                store.delete(file.path());
            }
        }
    }

    /** The time before which a retention property lets things go. One that is not understood keeps everything. */
    private Instant cutOff(DeltaSnapshot head, String property, String otherwise) {
        Matcher interval = INTERVAL.matcher(head.property(property, otherwise).toLowerCase(Locale.ROOT));
        Duration unit = interval.matches() ? UNITS.get(interval.group(2)) : null;
        if (unit == null) {
            LOG.warn("{} of {} is not of the form 'interval 30 days', so nothing expires", property, store.url());
            return Instant.EPOCH;
        }
        return context.clock().instant().minus(unit.multipliedBy(Long.parseLong(interval.group(1))));
    }
}

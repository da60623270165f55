package io.varve.connector.partition;

import io.varve.table.layout.Level;
import io.varve.table.layout.LevelSource;
import io.varve.table.offsets.Progress;
import java.math.BigInteger;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.kafka.connect.sink.SinkRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A run of time levels on one source, taken at once: the wall clock is cut into slots that each have one path. */
final class TimeStep extends Step {
    private static final Logger LOG = LoggerFactory.getLogger(TimeStep.class);
    private static final long NO_SLOT = Long.MIN_VALUE;

    /** Epoch seconds up to the year 2054 fall before this if they are read as milliseconds. */
    private static final long FEBRUARY_1970 = 31 * 86_400_000L;

    private final String table;
    private final List<Level> levels;
    private final SourceReader reader;
    private final SourceValues values = new SourceValues();
    private final WallClock clock;
    private final long granularityMillis;
    private final double slotsPerMilli;

    private long time = Progress.NONE;
    private boolean warnedOf1970;

    TimeStep(String table, List<Level> levels, ZoneId zone, int maxPathBytes) {
        super(levels.get(0).source(), maxPathBytes);
        this.table = table;
        this.levels = List.copyOf(levels);
        this.reader = new SourceReader(source);
        this.clock = new WallClock(zone);
        this.granularityMillis = levels.stream()
                .map(level -> BigInteger.valueOf(level.granularityMillis()))
                .reduce(BigInteger.valueOf(86_400_000), BigInteger::gcd)
                .longValue();
        this.slotsPerMilli = 1.0 / granularityMillis;
    }

    /** The last record's time, or {@link Progress#NONE}. */
    long time() {
        return time;
    }

    @Override
    Directory next(Directory parent, SinkRecord record, long now) {
        long slot = slot(wallClock(record, now));
        Directory next = parent.atNumber(slot);
        if (next == null) {
            next = child(
                    parent,
                    levels.stream().map(level -> level.directoryAt(slot)).collect(Collectors.joining("/")));
            parent.putNumber(slot, next);
            // Zero is left out, since Debezium puts it in a deleted row's NOT NULL columns.
            if (time > 0 && time < FEBRUARY_1970 && !warnedOf1970) {
                warnOf1970(next.path);
            }
        }
        return next;
    }

    private void warnOf1970(String directory) {
        warnedOf1970 = true;
        String cure = source.kind() == LevelSource.Kind.FIELD
                ? "set column.types=" + LevelSource.field(source.path()) + ":timestamp(seconds), for a new table"
                : "have the producer send milliseconds, or partition by a field that column.types makes a"
                        + " timestamp(seconds)";
        LOG.warn(
                "Table {}: {} puts a row in {}, in January 1970. A plain number is read as epoch milliseconds. If it"
                        + " counts seconds, {}.",
                table,
                source,
                directory,
                cure);
    }

    private long wallClock(SinkRecord record, long now) {
        boolean zoneless = false;
        long millis;
        if (source.kind() == LevelSource.Kind.NOW) {
            millis = now;
        } else if (source.kind() == LevelSource.Kind.TIMESTAMP) {
            Long timestamp = record.timestamp();
            millis = timestamp == null ? Progress.NONE : timestamp;
        } else {
            Object value = reader.read(record);
            millis = value == null ? Progress.NONE : values.millis(value, reader.schema());
            zoneless = values.wasZoneless() && !source.utc();
            if (value != null && !Level.isInCalendar(millis) && levels.get(0).isExact()) {
                throw Level.offTheCalendar();
            }
        }
        if (!Level.isInCalendar(millis)) {
            time = Progress.NONE;
            return Progress.NONE;
        }
        time = zoneless ? clock.toEpoch(millis) : millis;
        return zoneless ? millis : clock.fromEpoch(millis);
    }

    private long slot(long wallClock) {
        if (wallClock == Progress.NONE) {
            return NO_SLOT;
        }
        // Dividing longs costs more than all the rest. The estimate is close, and is then put right.
        long start = ((long) (wallClock * slotsPerMilli)) * granularityMillis;
        while (start > wallClock) {
            start -= granularityMillis;
        }
        return wallClock - start >= granularityMillis ? start + granularityMillis : start;
    }
}

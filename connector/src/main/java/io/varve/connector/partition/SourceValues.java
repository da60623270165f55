package io.varve.connector.partition;

import io.varve.connector.row.value.ConnectTimes;
import io.varve.connector.row.value.VariableScaleDecimals;
import io.varve.table.layout.Level;
import io.varve.table.layout.TimeText;
import io.varve.table.offsets.Progress;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Date;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Turns one source's values from Connect's types into those of the layout. */
final class SourceValues {
    private static final int MAX_TIME_BYTES = 100;

    private final TimeText text = new TimeText();
    private boolean zoneless;

    // What is known of the schema last met.
    private @Nullable Schema known;
    private @Nullable ConnectTimes times;

    /** The value in one of the classes that {@link Level} lists, if it is a single value at all. */
    Object plain(Object value, @Nullable Schema schema) {
        learn(schema);
        if (times != null) {
            return times.value(value);
        } else if (value instanceof Date date) {
            return date.toInstant();
        } else if (value instanceof Struct parts && VariableScaleDecimals.is(parts.schema())) {
            return VariableScaleDecimals.value(parts);
        }
        return value;
    }

    /** Milliseconds since 1970, or {@link Progress#NONE}; see {@link #wasZoneless}. */
    @SuppressWarnings("JavaUtilDate") // Connect's own time types are Dates.
    long millis(Object value, @Nullable Schema schema) {
        learn(schema);
        zoneless = times != null && !times.zoned();
        if (times != null) {
            if (!times.hasDate()) {
                throw Level.notATime();
            }
            return times.epochMillis(value);
        } else if (value instanceof String string) {
            return read(string);
        } else if (value instanceof Date date) {
            return date.getTime();
        } else if (value instanceof Number number && Double.isFinite(number.doubleValue())) {
            return Level.checkedEpochMillis(number.longValue());
        } else if (value instanceof byte[] bytes && bytes.length <= MAX_TIME_BYTES) {
            return read(new String(bytes, StandardCharsets.UTF_8));
        } else if (value instanceof ByteBuffer bytes && bytes.remaining() <= MAX_TIME_BYTES) {
            return read(StandardCharsets.UTF_8.decode(bytes.duplicate()).toString());
        }
        throw Level.notATime();
    }

    /** Whether the last time had no zone, and so was read as if it were in UTC. */
    boolean wasZoneless() {
        return zoneless;
    }

    private long read(String time) {
        if (time.isBlank()) {
            return Progress.NONE;
        }
        text.read(time);
        zoneless = text.isZoneless();
        return text.millis();
    }

    private void learn(@Nullable Schema schema) {
        if (schema != known) {
            times = ConnectTimes.of(schema);
            known = schema;
        }
    }
}

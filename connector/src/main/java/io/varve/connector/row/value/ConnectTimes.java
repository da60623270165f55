package io.varve.connector.row.value;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/** What the values of one date, time or timestamp type stand for, be it Connect's, Debezium's or Avro's. */
public final class ConnectTimes {
    private final TimeType type;

    private ConnectTimes(TimeType type) {
        this.type = type;
    }

    /** Null for any other schema. Keep the answer for as long as the schema is the same. */
    public static @Nullable ConnectTimes of(@Nullable Schema schema) {
        TimeType type = schema == null ? null : TimeType.of(schema);
        return type == null ? null : new ConnectTimes(type);
    }

    /** False for a time of day, which has no {@link #epochMillis}. */
    public boolean hasDate() {
        return type.kind() != TimeType.Kind.TIME;
    }

    /** True for instants. False for dates and zoneless timestamps, which no time zone may shift. */
    public boolean zoned() {
        return type.kind() == TimeType.Kind.INSTANT;
    }

    /**
     * Milliseconds since 1970; a date or zoneless timestamp is read as if it were UTC. The infinities give
     * {@link Long#MAX_VALUE} and {@link Long#MIN_VALUE}.
     *
     * @throws DataException if the value is not of this type
     */
    public long epochMillis(Object value) {
        long count = count(value);
        if (Math.abs(count) == TimeType.INFINITY) {
            return count > 0 ? Long.MAX_VALUE : Long.MIN_VALUE;
        }
        long perMilli = type.unit().convert(1, TimeUnit.MILLISECONDS);
        return perMilli == 0 ? type.unit().toMillis(count) : Math.floorDiv(count, perMilli);
    }

    /**
     * A LocalDate, LocalTime, LocalDateTime or Instant, with all its digits; text for an infinity, and for a time that
     * lies outside the day.
     *
     * @throws DataException if the value is not of this type
     */
    public Object value(Object value) {
        long count = count(value);
        if (Math.abs(count) == TimeType.INFINITY) {
            return count > 0 ? "infinity" : "-infinity";
        }
        return switch (type.kind()) {
            case DATE -> LocalDate.ofEpochDay(count);
            case TIME -> timeOfDay(type.unit().toNanos(count));
            case LOCAL -> LocalDateTime.ofInstant(instant(count), ZoneOffset.UTC);
            case INSTANT -> instant(count);
        };
    }

    /** The value in ISO 8601, always with its seconds. */
    public String text(Object value) {
        Object time = value(value);
        if (time instanceof LocalDateTime local) {
            return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(local);
        }
        return time instanceof LocalTime local ? DateTimeFormatter.ISO_LOCAL_TIME.format(local) : time.toString();
    }

    private long count(Object value) {
        try {
            return type.count(value, () -> {});
        } catch (RuntimeException e) {
            throw new DataException(BadValueException.from(e).getMessage(), e);
        }
    }

    private static Object timeOfDay(long nanos) {
        return ChronoField.NANO_OF_DAY.range().isValidValue(nanos)
                ? LocalTime.ofNanoOfDay(nanos)
                : TimeOfDayText.format(nanos);
    }

    private Instant instant(long count) {
        long perSecond = type.unit().convert(1, TimeUnit.SECONDS);
        return Instant.ofEpochSecond(
                Math.floorDiv(count, perSecond), type.unit().toNanos(Math.floorMod(count, perSecond)));
    }
}

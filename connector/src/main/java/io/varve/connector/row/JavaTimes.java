package io.varve.connector.row;

import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/** The values of one time type of Connect, Debezium or Avro as java.time's classes, with all their digits. */
public final class JavaTimes {
    private final TimeType type;

    private JavaTimes(TimeType type) {
        this.type = type;
    }

    /** Null for a schema that is no time type. */
    public static @Nullable JavaTimes of(@Nullable Schema schema) {
        TimeType type = schema == null ? null : TimeType.of(schema);
        return type == null ? null : new JavaTimes(type);
    }

    /**
     * A LocalDate, LocalTime, LocalDateTime or Instant; for an infinity, its name.
     *
     * @throws DataException if the value is not of this type
     */
    public Object value(Object value) {
        try {
            long count = type.count(value, () -> {});
            if (Math.abs(count) == TimeType.INFINITY) {
                return count > 0 ? "infinity" : "-infinity";
            }
            return switch (type.kind()) {
                case DATE -> LocalDate.ofEpochDay(count);
                case TIME -> LocalTime.ofNanoOfDay(type.unit().toNanos(count));
                case LOCAL -> LocalDateTime.ofInstant(instant(count), ZoneOffset.UTC);
                case INSTANT -> instant(count);
            };
        } catch (RuntimeException e) {
            throw new DataException(Unwritable.from(e).getMessage(), e);
        }
    }

    private Instant instant(long count) {
        long perSecond = type.unit().convert(1, TimeUnit.SECONDS);
        return Instant.ofEpochSecond(
                Math.floorDiv(count, perSecond), type.unit().toNanos(Math.floorMod(count, perSecond)));
    }
}

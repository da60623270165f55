package io.varve.formats.text;

import io.varve.row.type.ColumnType;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A date or time type as ISO 8601 text, both ways. The largest number of a date or timestamp, and its negative, are
 * {@code infinity} and {@code -infinity}, as Postgres and DuckDB spell them.
 */
record IsoTimes(Kind kind, long perSecond) {
    private static final long NANOS = 1_000_000_000;
    private static final long DAY_SECONDS = 86_400;
    private static final String END_OF_DAY = "24:00:00";

    enum Kind {
        DATE,
        TIME,
        INSTANT,
        LOCAL
    }

    static @Nullable IsoTimes of(Schema type) {
        ColumnType meaning =
                type.getType() == Schema.Type.INT || type.getType() == Schema.Type.LONG ? ColumnType.of(type) : null;
        if (meaning instanceof ColumnType.Time time) {
            return new IsoTimes(Kind.TIME, time.unit().perSecond());
        } else if (meaning instanceof ColumnType.Timestamp time) {
            return new IsoTimes(
                    time.utc() ? Kind.INSTANT : Kind.LOCAL, time.unit().perSecond());
        }
        return meaning == ColumnType.Primitive.DATE ? new IsoTimes(Kind.DATE, 1) : null;
    }

    private long infinity() {
        return kind == Kind.DATE ? Integer.MAX_VALUE : Long.MAX_VALUE;
    }

    /** Null for a time of day that lies outside the day. */
    @Nullable
    String print(long value) {
        if (value == infinity() || value == -infinity()) {
            return value > 0 ? "infinity" : "-infinity";
        }
        long seconds = Math.floorDiv(value, perSecond);
        int nanos = (int) (Math.floorMod(value, perSecond) * (NANOS / perSecond));
        return switch (kind) {
            case DATE -> LocalDate.ofEpochDay(value).toString();
            case INSTANT -> Instant.ofEpochSecond(seconds, nanos).toString();
            case LOCAL ->
                DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(
                        LocalDateTime.ofEpochSecond(seconds, nanos, ZoneOffset.UTC));
            case TIME -> {
                if (seconds < 0 || seconds >= DAY_SECONDS) {
                    yield value == DAY_SECONDS * perSecond ? END_OF_DAY : null;
                }
                yield DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.ofNanoOfDay(seconds * NANOS + nanos));
            }
        };
    }

    long parse(String text) {
        if (text.endsWith("infinity")) {
            return text.startsWith("-") ? -infinity() : infinity();
        }
        return switch (kind) {
            case DATE -> LocalDate.parse(text).toEpochDay();
            case INSTANT -> units(Instant.parse(text));
            case LOCAL -> units(LocalDateTime.parse(text).toInstant(ZoneOffset.UTC));
            case TIME ->
                text.equals(END_OF_DAY)
                        ? DAY_SECONDS * perSecond
                        : LocalTime.parse(text).toNanoOfDay() / (NANOS / perSecond);
        };
    }

    private long units(Instant instant) {
        return instant.getEpochSecond() * perSecond + instant.getNano() / (NANOS / perSecond);
    }
}

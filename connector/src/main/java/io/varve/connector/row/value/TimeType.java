package io.varve.connector.row.value;

import io.varve.common.UserException;
import io.varve.converter.schema.SchemaParameters;
import io.varve.table.layout.TimeText;
import java.time.LocalDate;
import java.time.Month;
import java.time.OffsetDateTime;
import java.time.Year;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Date;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * What a logical type of Connect, Debezium or Avro means: a count of some unit since 1970, or since midnight. Values
 * may be numbers, dates, ISO text or Debezium's structs of calendar parts.
 */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
public record TimeType(Kind kind, TimeUnit unit) {
    /** The count that stands for infinity; its negative stands for minus infinity. */
    public static final long INFINITY = Long.MAX_VALUE;

    public enum Kind {
        DATE,
        TIME,
        LOCAL,
        INSTANT
    }

    private static final String CONNECT = "org.apache.kafka.connect.data.";
    private static final String DEBEZIUM = "io.debezium.time.";
    private static final long DEBEZIUM_LAST_DAY = 2146033979L;
    private static final long DEBEZIUM_FIRST_DAY = -2147472691L;
    /** What older releases send for a date of infinity, after an overflow. */
    private static final long DEBEZIUM_WRAPPED_LAST_DAY = -2147472692L;

    private static final long DEBEZIUM_LAST_TICK = 9223372036825200000L;
    private static final long DEBEZIUM_FIRST_TICK = -9223372036832400000L;
    /** The ISO text of Debezium's infinities has this year or a later one, and no database's dates do. */
    private static final int DEBEZIUM_LAST_YEAR = 5877611;

    private static final long DAY_SECONDS = 86_400;

    private static final Map<String, TimeType> NAMED = Map.ofEntries(
            entry(CONNECT + "Date", Kind.DATE, TimeUnit.DAYS),
            entry(CONNECT + "Time", Kind.TIME, TimeUnit.MILLISECONDS),
            entry(CONNECT + "Timestamp", Kind.INSTANT, TimeUnit.MILLISECONDS),
            entry(DEBEZIUM + "Date", Kind.DATE, TimeUnit.DAYS),
            entry(DEBEZIUM + "IsoDate", Kind.DATE, TimeUnit.DAYS),
            entry(DEBEZIUM + "StructuredDate", Kind.DATE, TimeUnit.DAYS),
            entry(DEBEZIUM + "Time", Kind.TIME, TimeUnit.MILLISECONDS),
            entry(DEBEZIUM + "MicroTime", Kind.TIME, TimeUnit.MICROSECONDS),
            entry(DEBEZIUM + "NanoTime", Kind.TIME, TimeUnit.NANOSECONDS),
            entry(DEBEZIUM + "IsoTime", Kind.TIME, TimeUnit.MICROSECONDS),
            entry(DEBEZIUM + "StructuredTime", Kind.TIME, TimeUnit.MICROSECONDS),
            entry(DEBEZIUM + "Timestamp", Kind.LOCAL, TimeUnit.MILLISECONDS),
            entry(DEBEZIUM + "MicroTimestamp", Kind.LOCAL, TimeUnit.MICROSECONDS),
            entry(DEBEZIUM + "NanoTimestamp", Kind.LOCAL, TimeUnit.NANOSECONDS),
            entry(DEBEZIUM + "IsoTimestamp", Kind.LOCAL, TimeUnit.MICROSECONDS),
            entry(DEBEZIUM + "StructuredTimestamp", Kind.LOCAL, TimeUnit.MICROSECONDS),
            entry(DEBEZIUM + "ZonedTimestamp", Kind.INSTANT, TimeUnit.MICROSECONDS),
            entry(DEBEZIUM + "StructuredZonedTimestamp", Kind.INSTANT, TimeUnit.MICROSECONDS),
            entry("time-micros", Kind.TIME, TimeUnit.MICROSECONDS),
            entry("timestamp-micros", Kind.INSTANT, TimeUnit.MICROSECONDS),
            entry("timestamp-nanos", Kind.INSTANT, TimeUnit.NANOSECONDS),
            entry("local-timestamp-millis", Kind.LOCAL, TimeUnit.MILLISECONDS),
            entry("local-timestamp-micros", Kind.LOCAL, TimeUnit.MICROSECONDS),
            entry("local-timestamp-nanos", Kind.LOCAL, TimeUnit.NANOSECONDS));

    private static Map.Entry<String, TimeType> entry(String name, Kind kind, TimeUnit unit) {
        return Map.entry(name, new TimeType(kind, unit));
    }

    public static @Nullable TimeType of(Schema schema) {
        TimeType named = schema.name() == null ? null : NAMED.get(schema.name());
        String avro = named == null ? ConnectValues.parameter(schema, SchemaParameters.LOGICAL_TYPE) : null;
        return avro == null ? named : NAMED.get(avro);
    }

    public static boolean isConnects(Schema schema) {
        return schema.name() != null && schema.name().startsWith(CONNECT);
    }

    public static boolean isDebeziums(Schema schema) {
        return schema.name() != null && schema.name().startsWith(DEBEZIUM);
    }

    /**
     * The value in this type's unit.
     *
     * @param onCut runs if the value has finer digits than that
     */
    public long count(Object value, Runnable onCut) {
        if (value instanceof Number number) {
            return count(number.longValue());
        }
        if (value instanceof Date date) {
            return count(kind == Kind.DATE ? Math.floorDiv(date.getTime(), DAY_SECONDS * 1000) : date.getTime());
        }
        return value instanceof Struct parts ? fromParts(parts, onCut) : parse((String) value, onCut);
    }

    /** A number from the wire, with Debezium's several stand-ins for infinity made one. */
    public long count(long number) {
        if (kind == Kind.DATE) {
            if (number >= DEBEZIUM_LAST_DAY || number == DEBEZIUM_WRAPPED_LAST_DAY) {
                return INFINITY;
            }
            return number <= DEBEZIUM_FIRST_DAY ? -INFINITY : number;
        }
        if (number >= DEBEZIUM_LAST_TICK) {
            return INFINITY;
        }
        return number <= DEBEZIUM_FIRST_TICK ? -INFINITY : number;
    }

    private long parse(String text, Runnable onCut) {
        if (kind == Kind.TIME) {
            return fromSeconds(0, TimeOfDayText.parse(text), onCut);
        }
        // Debezium makes up empty text for a NOT NULL column of a deleted row.
        if (text.isEmpty()) {
            return 0;
        }
        try {
            TimeText time = new TimeText();
            time.read(text);
            if (time.isFar()) {
                return parseFar(text.strip(), Long.signum(time.millis()), onCut);
            }
            // A date, or a timestamp with no zone, is what the text shows whatever its offset.
            long millis = time.millis() + (kind == Kind.INSTANT ? 0 : time.offsetMillis());
            return fromSeconds(
                    Math.floorDiv(millis, 1000), Math.floorMod(millis, 1000) * 1_000_000L + time.nanosOfMilli(), onCut);
        } catch (UserException | NumberFormatException | DateTimeParseException e) {
            throw new BadValueException("'" + BadValueException.brief(text) + "' is not an ISO 8601 "
                    + (kind == Kind.DATE ? "date, such as 2026-12-25" : "time, such as 2026-12-25T13:05:00Z")
                    + ". Correct it at the source.");
        }
    }

    /** The infinities, and the years before 1 and after 9999, which only databases send. */
    private long parseFar(String text, int sign, Runnable onCut) {
        if (text.toLowerCase(Locale.ROOT).endsWith("infinity")) {
            return sign * INFINITY;
        }
        OffsetDateTime time = kind == Kind.DATE
                ? LocalDate.parse(text, DateTimeFormatter.ISO_DATE)
                        .atStartOfDay()
                        .atOffset(ZoneOffset.UTC)
                : OffsetDateTime.parse(text, DateTimeFormatter.ISO_DATE_TIME);
        return Math.abs(time.getYear()) >= DEBEZIUM_LAST_YEAR
                ? sign * INFINITY
                : fromSeconds(time.toEpochSecond(), time.getNano(), onCut);
    }

    private long fromParts(Struct parts, Runnable onCut) {
        Object special = special(parts);
        if ("POSITIVE_INFINITY".equals(special) || "NEGATIVE_INFINITY".equals(special)) {
            return "POSITIVE_INFINITY".equals(special) ? INFINITY : -INFINITY;
        }
        if (isOffCalendar(parts)) {
            // As in Debezium's other modes, where the column does not allow NULL.
            return 0;
        }
        long seconds = secondsOfDay(parts) - part(parts, "offsetSeconds");
        if (kind != Kind.TIME) {
            LocalDate date =
                    LocalDate.of((int) part(parts, "year"), (int) part(parts, "month"), (int) part(parts, "day"));
            seconds += date.toEpochDay() * DAY_SECONDS;
        }
        if (part(parts, "picoseconds") % 1000 != 0) {
            onCut.run();
        }
        return fromSeconds(seconds, nanos(parts), onCut);
    }

    /** Whether calendar parts name no day, as MySQL's {@code 0000-00-00}, {@code 2024-02-00} and {@code 2023-02-30}. */
    public boolean isOffCalendar(Struct parts) {
        if (kind == Kind.TIME || special(parts) != null) {
            return false;
        }
        long month = part(parts, "month");
        long day = part(parts, "day");
        return month < 1
                || month > 12
                || day < 1
                || day > Month.of((int) month).length(Year.isLeap(part(parts, "year")));
    }

    private static @Nullable Object special(Struct parts) {
        return parts.schema().field("specialValue") == null ? null : parts.get("specialValue");
    }

    /** Debezium's releases have one of these two fields. */
    public static long nanos(Struct parts) {
        return part(parts, "nanos") + part(parts, "picoseconds") / 1000;
    }

    public static long secondsOfDay(Struct parts) {
        return part(parts, "hour") * 3600 + part(parts, "minute") * 60 + part(parts, "second");
    }

    public static long part(Struct parts, String name) {
        return parts.schema().field(name) != null && parts.get(name) instanceof Number n ? n.longValue() : 0;
    }

    public long fromSeconds(long seconds, long nanos, Runnable onCut) {
        if (kind == Kind.DATE) {
            return Math.floorDiv(seconds, DAY_SECONDS);
        }
        if (nanos % unit.toNanos(1) != 0) {
            onCut.run();
        }
        try {
            long whole = Math.multiplyExact(seconds, unit.convert(1, TimeUnit.SECONDS));
            return Math.addExact(whole, nanos / unit.toNanos(1));
        } catch (ArithmeticException e) {
            throw tooFar();
        }
    }

    public static BadValueException tooFar() {
        return new BadValueException("the time is over 292,000 years from 1970, which readers cannot hold."
                + " Check that the producer counts in the unit that the schema names.");
    }
}

package io.varve.connector.row.cast;

import io.varve.common.UserException;
import io.varve.connector.row.column.TimeColumns;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.TimeType;
import io.varve.connector.row.value.TimeType.Kind;
import io.varve.converter.schema.SchemaParameters;
import io.varve.table.layout.Level;
import io.varve.table.layout.TimeText;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Date;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * The declared dates and timestamps. Timestamps are stored in microseconds, which every table format has.
 *
 * @param unit what a plain number counts since 1970; null if that was not said, for it is never guessed
 * @param truncate whether digits that the column lacks may be dropped
 */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
record TimeCast(Kind kind, @Nullable TimeUnit unit, boolean truncate) implements Cast.ValueCast {
    private static final Pattern NUMBER = Pattern.compile("[+-]?\\d+(\\.\\d+)?");
    /** With no unit, eight digits are a date, such as 20261225. */
    private static final Pattern BASIC_DATE = Pattern.compile("\\d{8}");

    private static final Pattern PAST_NANOS = Pattern.compile("[.,]\\d{9}0*[1-9]");
    private static final TimeType INSTANTS = new TimeType(Kind.INSTANT, TimeUnit.MICROSECONDS);
    private static final TimeType WALL_CLOCK = new TimeType(Kind.LOCAL, TimeUnit.MICROSECONDS);
    private static final long DAY_MICROS = TimeUnit.DAYS.toMicros(1);
    private static final int MAX_TEXT = 100;

    Cast cast() {
        SchemaBuilder schema = kind == Kind.DATE
                ? org.apache.kafka.connect.data.Date.builder()
                : SchemaBuilder.int64()
                        .parameter(
                                SchemaParameters.LOGICAL_TYPE,
                                kind == Kind.LOCAL ? "local-timestamp-micros" : "timestamp-micros")
                        .parameter(TimeColumns.DECLARED, "true");
        return new Cast(spelling(""), schema.optional().build(), this);
    }

    private String spelling(String option) {
        String counts = unit == null ? "" : unit.name().toLowerCase(Locale.ROOT);
        String options = counts.isEmpty() || option.isEmpty() ? counts + option : counts + "," + option;
        return word() + (options.isEmpty() ? "" : "(" + options + ")");
    }

    private String word() {
        return kind == Kind.DATE ? "date" : kind == Kind.LOCAL ? "timestamp_ntz" : "timestamp";
    }

    @Override
    public @Nullable Object apply(@Nullable Schema from, Object value) {
        TimeType sent = from == null ? null : TimeType.of(from);
        Long micros;
        if (sent != null) {
            micros = ofTime(sent, value);
        } else if (value instanceof Date date) {
            micros = scaled(date.getTime(), TimeUnit.MILLISECONDS, value);
        } else if (value instanceof String text && !isCount(text.strip())) {
            micros = ofText(text.strip());
        } else {
            micros = ofCount(NumberCasts.number(from, value), value);
        }
        if (micros == null || kind != Kind.DATE) {
            return micros;
        }
        if (Math.abs(micros) == TimeType.INFINITY) {
            return new Date(TimeUnit.DAYS.toMillis((long) Long.signum(micros) * Integer.MAX_VALUE));
        }
        if (micros % DAY_MICROS != 0) {
            cut(value);
        }
        return new Date(TimeUnit.DAYS.toMillis(Math.floorDiv(micros, DAY_MICROS)));
    }

    private boolean isCount(String text) {
        return NUMBER.matcher(text).matches()
                && (unit != null || !BASIC_DATE.matcher(text).matches());
    }

    private @Nullable Long ofTime(TimeType sent, Object value) {
        if (sent.kind() == Kind.TIME || (value instanceof Struct parts && sent.isOffCalendar(parts))) {
            return null;
        }
        return scaled(sent.count(value, () -> cut(value)), sent.unit(), value);
    }

    private long scaled(long count, TimeUnit counted, Object value) {
        if (Math.abs(count) == TimeType.INFINITY) {
            return count;
        }
        if (counted == TimeUnit.NANOSECONDS) {
            if (count % 1000 != 0) {
                cut(value);
            }
            return Math.floorDiv(count, 1000);
        }
        try {
            return Math.multiplyExact(count, counted.toMicros(1));
        } catch (ArithmeticException e) {
            throw TimeType.tooFar();
        }
    }

    private @Nullable Long ofText(String text) {
        TimeText time = new TimeText();
        try {
            time.read(text.length() > MAX_TEXT ? "" : text);
        } catch (UserException | NumberFormatException noTime) {
            return null;
        }
        // A column with no zone would lose the offset.
        if (kind == Kind.LOCAL && time.offsetMillis() != 0) {
            return null;
        }
        if (PAST_NANOS.matcher(text).find()) {
            cut(text);
        }
        // A date is the day that the text shows, whatever its offset.
        return (kind == Kind.INSTANT ? INSTANTS : WALL_CLOCK).count(text, () -> cut(text));
    }

    private @Nullable Long ofCount(@Nullable BigDecimal count, Object value) {
        if (count == null) {
            return null;
        }
        if (unit == null) {
            throw new BadValueException(Cast.describe(value) + " is a number, and column.types does not say what it"
                    + " counts. Write " + word() + (kind == Kind.DATE ? "(days)" : "(seconds)")
                    + ", or millis, micros or nanos for the unit.");
        }
        if (value instanceof Long || value instanceof Integer) {
            // Debezium's stand-ins for infinity, in JSON with no schema.
            long sent = new TimeType(unit == TimeUnit.DAYS ? Kind.DATE : kind, unit).count(count.longValue());
            if (Math.abs(sent) == TimeType.INFINITY && (unit == TimeUnit.DAYS || kind != Kind.DATE)) {
                return sent;
            }
        }
        BigDecimal exact = count.multiply(BigDecimal.valueOf(unit.toNanos(1), 3));
        BigDecimal micros = exact.setScale(0, RoundingMode.FLOOR);
        if (micros.toBigInteger().bitLength() >= Long.SIZE
                || !Level.isInCalendar(Math.floorDiv(micros.longValue(), 1000))) {
            throw new BadValueException(Cast.describe(value) + " as " + spelling("") + " lies outside the years 1 to"
                    + " 9999. If it counts a smaller unit, name that one in column.types.");
        }
        if (micros.compareTo(exact) != 0) {
            cut(value);
        }
        return micros.longValue();
    }

    private void cut(Object value) {
        if (!truncate) {
            throw new BadValueException(Cast.describe(value)
                    + (kind == Kind.DATE ? " has a time of day" : " has digits finer than a microsecond")
                    + ", which the column would lose. To allow that, write " + spelling("truncate")
                    + " in column.types.");
        }
    }
}

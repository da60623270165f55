package io.varve.smt.envelope;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Date;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * Postgres logs only the key of a deleted row, unless its table has REPLICA IDENTITY FULL, and Debezium fills the other
 * NOT NULL columns with their default or with a zero. Nothing in the event says so; it can only be told by the values.
 */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
public final class InventedValues {
    private static final Pattern ZERO_TEXT =
            Pattern.compile("|0(\\.0+)?|1970-01-01(Z|T00:00[0:.]*Z)|00:00[0:.]*Z|P0Y0M0DT0H0M0S|AA==");
    private static final Set<String> NEVER_EMPTY = Set.of("io.debezium.data.Uuid", "io.debezium.data.Json");

    private InventedValues() {}

    /** Whether Debezium would send this for a column that it knows nothing of. */
    public static boolean couldBe(@Nullable Schema column, @Nullable Object value) {
        if (value == null || (column != null && Objects.deepEquals(column.defaultValue(), value))) {
            return true;
        }
        return (column == null || !column.isOptional()) && isZero(value);
    }

    /** Whether no database could hold this, which shows that the event's other zeros are invented too. */
    public static boolean mustBe(Schema column, @Nullable Object value) {
        return "".equals(value) && column.name() != null && NEVER_EMPTY.contains(column.name());
    }

    private static boolean isZero(@Nullable Object value) {
        if (value instanceof Struct struct) {
            return isZeroStruct(struct);
        }
        if (value instanceof Number number) {
            return value instanceof BigDecimal decimal ? decimal.signum() == 0 : number.doubleValue() == 0;
        }
        if (value instanceof byte[] || value instanceof ByteBuffer) {
            ByteBuffer bytes = value instanceof byte[] array ? ByteBuffer.wrap(array) : (ByteBuffer) value;
            return !bytes.hasRemaining() || (bytes.remaining() == 1 && bytes.get(bytes.position()) == 0);
        }
        return value == null
                || Boolean.FALSE.equals(value)
                || (value instanceof String text && ZERO_TEXT.matcher(text).matches())
                || (value instanceof Date date && date.getTime() == 0)
                || (value instanceof Collection<?> list && list.isEmpty())
                || (value instanceof Map<?, ?> map && map.isEmpty());
    }

    /** A decimal of zero, a point at the origin, or the calendar parts of the epoch. */
    private static boolean isZeroStruct(Struct struct) {
        for (Field field : struct.schema().fields()) {
            Object part = struct.getWithoutDefault(field.name());
            boolean zero = switch (field.name()) {
                case "year" -> part instanceof Number year && year.intValue() == 1970;
                case "month", "day" -> part instanceof Number first && first.intValue() == 1;
                case "precision", "zoneId" -> true;
                case "wkb" -> struct.schema().field("x") != null || isZero(part);
                default -> isZero(part);
            };
            if (!zero) {
                return false;
            }
        }
        return true;
    }
}

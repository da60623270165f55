package io.varve.connector.row.cast;

import io.varve.connector.row.column.DecimalColumns;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ExactNumbers;
import io.varve.converter.schema.Conventions;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** The declared types of numbers. Each takes any number, and text that is one. None rounds unless it is told to. */
final class NumberCasts {
    static final Cast TINYINT = whole("tinyint", Schema.OPTIONAL_INT8_SCHEMA, BigDecimal::byteValueExact);
    static final Cast SMALLINT = whole("smallint", Schema.OPTIONAL_INT16_SCHEMA, BigDecimal::shortValueExact);
    static final Cast INT = whole("int", Schema.OPTIONAL_INT32_SCHEMA, BigDecimal::intValueExact);
    static final Cast LONG = whole("long", Schema.OPTIONAL_INT64_SCHEMA, BigDecimal::longValueExact);

    /** No type here has a use for more digits or a larger exponent, and arithmetic on them would be slow. */
    private static final int MAX_DIGITS = 1100;

    private NumberCasts() {}

    private static Cast whole(String name, Schema schema, Function<BigDecimal, Object> exactly) {
        return new Cast(name, schema, (from, value) -> {
            BigDecimal number = number(from, value);
            try {
                return number == null ? null : exactly.apply(number);
            } catch (ArithmeticException fractionOrTooLarge) {
                return null;
            }
        });
    }

    static Cast floating(boolean single, boolean round) {
        String name = single ? "float" : "double";
        Schema schema = single ? Schema.OPTIONAL_FLOAT32_SCHEMA : Schema.OPTIONAL_FLOAT64_SCHEMA;
        return new Cast(name, schema, (from, value) -> {
            if (single ? value instanceof Float : value instanceof Double) {
                return value;
            }
            Double special = notFinite(value);
            if (special != null) {
                return single ? (Object) special.floatValue() : special;
            }
            BigDecimal number = number(from, value);
            if (number == null) {
                return null;
            }
            double stored = single ? number.floatValue() : number.doubleValue();
            if (Double.isInfinite(stored)) {
                return null;
            }
            if (!round && !ExactNumbers.readsBack(stored, number)) {
                throw wouldRound(number, name, name + "(round)");
            }
            return single ? (Object) (float) stored : (Object) stored;
        });
    }

    /** NaN and the infinities, also as JSON and Debezium spell them in text. */
    private static @Nullable Double notFinite(Object value) {
        if (value instanceof Double || value instanceof Float) {
            double number = ((Number) value).doubleValue();
            return Double.isFinite(number) ? null : number;
        }
        return switch (value instanceof String text ? text.strip().toLowerCase(Locale.ROOT) : "") {
            case "nan" -> Double.NaN;
            case "infinity", "positive_infinity" -> Double.POSITIVE_INFINITY;
            case "-infinity", "negative_infinity" -> Double.NEGATIVE_INFINITY;
            default -> null;
        };
    }

    static Cast decimal(int precision, int scale, boolean round) {
        String size = precision + "," + scale;
        Schema schema = Decimal.builder(scale)
                .parameter(Conventions.PRECISION, Integer.toString(precision))
                .optional()
                .build();
        return new Cast("decimal(" + size + ")", schema, (from, value) -> {
            BigDecimal number = number(from, value);
            if (number == null) {
                return null;
            }
            BigDecimal stored = number.setScale(scale, RoundingMode.HALF_UP);
            if (!round && stored.compareTo(number) != 0) {
                throw wouldRound(number, "decimal(" + size + ")", "decimal(" + size + ",round)");
            }
            return stored.precision() > precision ? null : stored;
        });
    }

    private static BadValueException wouldRound(BigDecimal number, String type, String rounding) {
        return new BadValueException(Cast.describe(number) + " would be rounded as " + type + ". In column.types give"
                + " it a type with more digits, or write " + rounding + ".");
    }

    /** Null if the value is no finite number. A double counts as the decimal that it prints as. */
    static @Nullable BigDecimal number(@Nullable Schema from, Object value) {
        if (value instanceof Long || value instanceof Integer) {
            return BigDecimal.valueOf(((Number) value).longValue());
        }
        BigDecimal number = DecimalColumns.valueOf(from, value);
        try {
            if (value instanceof BigInteger whole) {
                number = new BigDecimal(whole);
            } else if (number == null && (value instanceof Number || value instanceof String)) {
                String text = value.toString().strip();
                number = text.length() > MAX_DIGITS ? null : new BigDecimal(text);
            } else if (value instanceof Map<?, ?> parts
                    && parts.size() == 2
                    && parts.get("scale") instanceof Number scale
                    && parts.get("value") instanceof String unscaled) {
                // Debezium's VariableScaleDecimal, in JSON with no schema.
                number = new BigDecimal(new BigInteger(Base64.getDecoder().decode(unscaled)), scale.intValue());
            }
        } catch (IllegalArgumentException noNumber) {
            return null;
        }
        // Debezium gives a column with a negative scale one of about 2,048, and as many zeros.
        boolean small = number != null
                && Math.abs((long) number.scale()) <= 2 * MAX_DIGITS
                && number.unscaledValue().bitLength() <= 8 * MAX_DIGITS;
        return small ? number : null;
    }
}

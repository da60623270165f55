package io.varve.engines.conformance;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The one form in which values of all engines are compared, which read_table.py writes too. A single value is its kind
 * and its exact content, such as {@code "date 19000"}. Lists, structs and rows are arrays, and a map is an array of
 * pairs in the order of their keys.
 */
public final class Cells {
    private static final JsonNodeFactory JSON = JsonNodeFactory.instance;

    private Cells() {}

    static JsonNode of(@Nullable Object value) {
        return of(value, UnaryOperator.identity());
    }

    /** @param plain turns an engine's own classes into the JDK's, at every level */
    public static JsonNode of(@Nullable Object given, UnaryOperator<Object> plain) {
        if (given == null) {
            return JSON.nullNode();
        }
        Object value = plain.apply(given);
        if (value instanceof Map<?, ?> map) {
            return JSON.arrayNode()
                    .addAll(map.entrySet().stream()
                            .map(entry -> of(Arrays.asList(entry.getKey(), entry.getValue()), plain))
                            .sorted(Comparator.comparing(pair -> pair.get(0).asText()))
                            .toList());
        } else if (value instanceof List<?> list) {
            ArrayNode items = JSON.arrayNode();
            list.forEach(item -> items.add(of(item, plain)));
            return items;
        }
        return JSON.textNode(single(value));
    }

    public static Instant instant(long micros) {
        return Instant.EPOCH.plus(micros, ChronoUnit.MICROS);
    }

    static long micros(Instant time) {
        return time.getEpochSecond() * 1_000_000 + time.getNano() / 1000;
    }

    private static String single(Object value) {
        if (value instanceof Boolean) {
            return "boolean " + value;
        } else if (value instanceof BigDecimal decimal) {
            return "decimal " + decimal.toPlainString();
        } else if (value instanceof Float || value instanceof Double) {
            // The bits tell -0.0 from 0.0, and make every NaN the same.
            return "float " + Double.doubleToLongBits(((Number) value).doubleValue());
        } else if (value instanceof Number) {
            return "integer " + value;
        } else if (value instanceof byte[] bytes) {
            return "bytes " + HexFormat.of().formatHex(bytes);
        } else if (value instanceof LocalDate date) {
            return "date " + date.toEpochDay();
        } else if (value instanceof LocalDateTime time) {
            return single(time.toInstant(ZoneOffset.UTC));
        } else if (value instanceof Instant time) {
            return "timestamp " + micros(time);
        }
        return (value instanceof String ? "text" : value.getClass().getName()) + " " + value;
    }
}

package io.varve.testkit;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Says whether a value in a file is the one that the database printed. A date must be a date in the file and a number a
 * number, unless the scenario's connector options or {@code file.types} make it something else.
 */
record DatabaseValues(String scenario) {
    static final ObjectMapper JSON = new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

    private static final String NUMBERS_AS_TEXT = "n_free|n50_5|n65|n";

    boolean same(String column, JsonNode expected, @Nullable Object actual) {
        if (actual == null) {
            return expected.isNull();
        }
        if (actual instanceof List<?> list) {
            return expected.isArray()
                    && expected.size() == list.size()
                    && IntStream.range(0, list.size()).allMatch(i -> same(column, expected.get(i), list.get(i)));
        }
        if (actual instanceof Map<?, ?> map) {
            if (map.get("wkb") instanceof ByteBuffer wkb && expected.has("wkb")) {
                int srid = map.get("srid") instanceof Number number ? number.intValue() : 0;
                return sameBytes(expected.get("wkb"), FileRows.bytesOf(wkb))
                        && expected.get("srid").asInt() == srid;
            }
            return (map.containsKey("wkb") && expected.isTextual())
                    ? samePoint(expected.asText(), map)
                    : JSON.valueToTree(map).equals(expected);
        }
        if (actual instanceof Moment moment) {
            return sameMoment(Moment.parse(expected.asText()), moment);
        }
        if (actual instanceof ByteBuffer bytes) {
            return sameBytes(expected, FileRows.bytesOf(bytes));
        }
        if (actual instanceof Boolean flag) {
            return expected.asText().matches(flag ? "true|1" : "false|0");
        }
        return actual instanceof Number number
                ? sameNumber(expected, number)
                : sameText(column, expected, (String) actual);
    }

    private static boolean samePoint(String printed, Map<?, ?> point) {
        String[] parts = printed.replaceAll("[()]", "").split(",", -1);
        return point.containsKey("x")
                && Double.valueOf(parts[0]).equals(point.get("x"))
                && Double.valueOf(parts[1]).equals(point.get("y"));
    }

    private boolean sameMoment(@Nullable Moment expected, Moment actual) {
        if (expected == null) {
            return false;
        }
        boolean connect = scenario.equals("pg-time-connect");
        if (expected.kind() == Moment.Kind.LOCAL && actual.kind() == Moment.Kind.INSTANT) {
            // Connect's Timestamp is UTC, in milliseconds. MariaDB and MySQL print a TIMESTAMP with no offset.
            return connect
                    ? Math.abs(expected.count() - actual.count()) < 1000
                    : !scenario.startsWith("pg") && expected.count() == actual.count();
        }
        return expected.equals(actual);
    }

    /** Bytes in hex, or a bit string, which Debezium sends with its low byte first. */
    private static boolean sameBytes(JsonNode expected, byte[] bytes) {
        String text = expected.asText();
        if (text.replace("\\x", "").equalsIgnoreCase(HexFormat.of().formatHex(bytes))) {
            return true;
        }
        BigInteger bits = BigInteger.ZERO;
        for (int i = bytes.length - 1; i >= 0; i--) {
            bits = bits.shiftLeft(8).or(BigInteger.valueOf(bytes[i] & 0xFF));
        }
        return expected.isNumber()
                ? bits.equals(expected.bigIntegerValue())
                : text.matches("[01]*") && bits.equals(new BigInteger("0" + text, 2));
    }

    private static boolean sameNumber(JsonNode expected, Number actual) {
        BigDecimal number = number(expected);
        if (number == null) {
            return false;
        }
        if (actual instanceof Float || actual instanceof Double) {
            return actual instanceof Float
                    ? number.floatValue() == actual.floatValue()
                    : number.doubleValue() == actual.doubleValue();
        }
        return number.compareTo(new BigDecimal(actual.toString())) == 0;
    }

    /** Postgres prints money and oids as text. */
    private static @Nullable BigDecimal number(JsonNode printed) {
        String text = printed.asText().replaceAll("[$,]", "");
        return printed.isNumber() ? printed.decimalValue() : text.matches("-?[\\d.]+") ? new BigDecimal(text) : null;
    }

    private boolean sameText(String column, JsonNode expected, String actual) {
        String text = expected.asText();
        boolean mayBeNumber = column.matches(NUMBERS_AS_TEXT) || scenario.equals("pg-decimal-string");
        BigDecimal number = mayBeNumber ? number(expected) : null;
        if (number != null && actual.matches("-?[\\d.]+")) {
            return number.compareTo(new BigDecimal(actual)) == 0;
        }
        if ((column.matches("j|jb|doc|hs|attrs") || scenario.startsWith("pg-toast"))
                && (expected.equals(parse(actual)) || sameJsonText(expected, actual))) {
            return true;
        }
        if (!expected.isTextual() || Moment.parse(text) != null) {
            return false;
        }
        if (text.matches("\\d\\d:\\d\\d:[\\d.]+[+-][\\d:]+")) {
            return utc(text.matches(".*[+-]\\d\\d") ? text + ":00" : text).equals(utc(actual));
        }
        if (text.matches("-?\\d+:\\d\\d:[\\d.]+")) {
            String padded = (text.contains(".") ? text : text + ".") + "000000";
            int end = padded.indexOf('.') + 7;
            return actual.equals(
                    scenario.equals("pg-time-connect")
                            ? padded.substring(0, end - 3) + "000"
                            : padded.substring(0, end));
        }
        return actual.equals(text) || (scenario.endsWith("-modes") && text.equals("\\x" + actual));
    }

    /** MySQL prints a JSON column as text, with other spacing than Debezium's. */
    private boolean sameJsonText(JsonNode expected, String actual) {
        JsonNode printed = scenario.startsWith("mysql") ? parse(expected.asText()) : null;
        return printed != null && printed.equals(parse(actual));
    }

    private static OffsetTime utc(String time) {
        return OffsetTime.parse(time.replaceFirst("^24", "00")).withOffsetSameInstant(ZoneOffset.UTC);
    }

    static @Nullable JsonNode parse(String json) {
        try {
            return JSON.readTree(json);
        } catch (JsonProcessingException e) {
            return null;
        }
    }
}

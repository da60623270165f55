package io.varve.smt.envelope;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.converter.struct.AvroFields;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.Base64;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** Knows what Debezium sends in place of a large value that did not change, for each type of column. */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
public final class Placeholders {
    private static final String HEX_PREFIX = "hex:";

    private final byte[] bytes;
    private final String uuid;
    /** As text, as an hstore's JSON, and as bytes in each {@code binary.handling.mode}. */
    private final String[] texts;

    private final int shortestText;
    /** How the Avro form of each placeholder ends, but for the zero that closes a list or a map. */
    private final byte[][] endings;

    public Placeholders(String setting) {
        bytes = setting.startsWith(HEX_PREFIX)
                ? HexFormat.of().parseHex(setting.substring(HEX_PREFIX.length()))
                : setting.getBytes(UTF_8);
        String text = new String(bytes, UTF_8);
        uuid = UUID.nameUUIDFromBytes(bytes).toString();
        texts = Set.copyOf(List.of(
                        text,
                        "{\"" + text + "\":\"" + text + "\"}",
                        Base64.getEncoder().encodeToString(bytes),
                        Base64.getUrlEncoder().encodeToString(bytes),
                        HexFormat.of().formatHex(bytes)))
                .toArray(String[]::new);
        shortestText = Arrays.stream(texts).mapToInt(String::length).min().orElseThrow();
        int lastNumber = (bytes[bytes.length - 1] << 1) ^ (bytes[bytes.length - 1] >> 7);
        byte[] lastItem = lastNumber < 0x80 ? new byte[] {(byte) lastNumber} : new byte[] {(byte) lastNumber, 1};
        endings = Stream.concat(
                        Stream.of(bytes, uuid.getBytes(UTF_8), lastItem),
                        Arrays.stream(texts).map(form -> form.getBytes(UTF_8)))
                .toArray(byte[][]::new);
    }

    public static void check(String key, @Nullable String setting) {
        if (setting == null || !setting.matches("(?s)hex:(\\p{XDigit}{2})++|(?!hex:).+")) {
            throw new ConfigException(key, setting, "Give text that is not empty, or hex: and pairs of hex digits.");
        }
    }

    public static boolean canStandIn(Schema column) {
        return switch (column.type()) {
            case STRING -> column.name() == null || !column.name().startsWith("io.debezium.time.");
            case BYTES -> !Decimal.LOGICAL_NAME.equals(column.name());
            case ARRAY, MAP -> true;
            default -> false;
        };
    }

    /** Rules out nearly every value by its last bytes, so that it need not be decoded. */
    public boolean mayMatch(AvroFields row, int index, boolean container) {
        int start = row.fieldStart(index);
        int end = row.fieldEnd(index) - (container ? 1 : 0);
        if (end - start < Math.min(bytes.length, uuid.length())) {
            return false;
        }
        byte[] in = row.bytes();
        for (byte[] ending : endings) {
            if (in[end - 1] == ending[ending.length - 1]
                    && end - start >= ending.length
                    && Arrays.equals(in, end - ending.length, end, ending, 0, ending.length)) {
                return true;
            }
        }
        return false;
    }

    public boolean matches(@Nullable Object value) {
        // Text is by far the commonest, and a test for an interface is slow when it fails.
        if (value instanceof String text) {
            return text.length() >= shortestText && matchesScalar(text);
        }
        if (value instanceof List<?> list) {
            return (list.size() == 1 && (uuid.equals(list.get(0)) || matchesScalar(list.get(0))))
                    || isBytesAsNumbers(list);
        }
        if (value instanceof Map<?, ?> map) {
            return map.size() == 1
                    && matchesScalar(map.keySet().iterator().next())
                    && matchesScalar(map.values().iterator().next());
        }
        return matchesScalar(value);
    }

    private boolean matchesScalar(@Nullable Object value) {
        if (value instanceof String text) {
            for (String placeholder : texts) {
                if (placeholder.equals(text)) {
                    return true;
                }
            }
            return false;
        }
        return value instanceof byte[] array
                ? Arrays.equals(array, bytes)
                : value instanceof ByteBuffer buffer && buffer.equals(ByteBuffer.wrap(bytes));
    }

    private boolean isBytesAsNumbers(List<?> list) {
        if (list.size() != bytes.length) {
            return false;
        }
        int i = 0;
        for (Object item : list) {
            long expected = bytes[i++];
            boolean same = item instanceof Date day
                    ? day.getTime() == Duration.ofDays(expected).toMillis()
                    : (item instanceof Integer || item instanceof Long) && ((Number) item).longValue() == expected;
            if (!same) {
                return false;
            }
        }
        return true;
    }
}

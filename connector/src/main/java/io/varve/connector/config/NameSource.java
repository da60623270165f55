package io.varve.connector.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * A placeholder of {@code table.name} that reads each record, and the way that its values are spelled in a name.
 *
 * @param placeholder as it is written in the config
 * @param path the field names from the outside in, or the header's name; empty for the whole key or value
 */
record NameSource(String placeholder, Part part, List<String> path) {
    private static final int MOST_CHARS = 1_024;
    private static final int MOST_PLAIN_CHARS = 64;
    private static final int MOST_READABLE_CHARS = 40;
    private static final int HASH_BYTES = 8;
    private static final Pattern PLAIN = Pattern.compile("[a-z0-9]+(_[a-z0-9]+)*");
    private static final Pattern NOT_PLAIN = Pattern.compile("[^a-z0-9]+");

    /** The part of a record that is read. */
    enum Part {
        VALUE,
        KEY,
        HEADER
    }

    /** {@code path} is null if the placeholder has none. */
    static NameSource of(String placeholder, String partName, @Nullable String path) {
        Part part = Part.valueOf(partName.toUpperCase(Locale.ROOT));
        return new NameSource(
                placeholder,
                part,
                path == null ? List.of() : part == Part.HEADER ? List.of(path) : List.of(path.split("\\.", -1)));
    }

    /** Whether it names all that it needs to. */
    boolean isWhole() {
        return !path.contains("") && !(part == Part.HEADER && path.isEmpty());
    }

    /**
     * The record's value, as text.
     *
     * @throws DataException if it has none that can name a table
     */
    String read(SinkRecord record) {
        Object value = switch (part) {
            case VALUE -> walk(record.value());
            case KEY -> walk(record.key());
            case HEADER -> {
                Header header = record.headers().lastWithName(path.get(0));
                yield header == null ? null : header.value();
            }
        };
        String text = value == null ? "" : text(value);
        if (text.isEmpty()) {
            throw unusable(
                    "is missing, null or empty in it. Check the name and its letter case, or give such records a value with an SMT.");
        } else if (text.length() > MOST_CHARS) {
            throw unusable("is longer than " + MOST_CHARS + " characters. Route by another field.");
        }
        return text;
    }

    private @Nullable Object walk(@Nullable Object top) {
        Object value = top;
        for (String name : path) {
            if (value instanceof Struct struct) {
                value = struct.schema().field(name) == null ? null : struct.getWithoutDefault(name);
            } else if (value instanceof Map<?, ?> map) {
                value = map.get(name);
            } else if (value != null) {
                throw unusable("looks for the field '" + name + "' in something that is neither a struct nor a map."
                        + " Check the path, and that the converter reads the data's format.");
            }
        }
        return value;
    }

    private String text(Object value) {
        if (value instanceof byte[] bytes) {
            return text(ByteBuffer.wrap(bytes));
        } else if (value instanceof ByteBuffer bytes) {
            try {
                return UTF_8.newDecoder().decode(bytes.duplicate()).toString();
            } catch (CharacterCodingException e) {
                throw unusable("holds bytes that are not UTF-8. Route by another field.");
            }
        } else if (value instanceof String
                || value instanceof Boolean
                || value instanceof Long
                || value instanceof Integer
                || value instanceof Short
                || value instanceof Byte
                || value instanceof BigInteger) {
            return value.toString();
        }
        throw unusable("is not text, a whole number or a boolean. "
                + (part == Part.HEADER
                        ? "Set header.converter=org.apache.kafka.connect.storage.StringConverter to read headers as text."
                        : "Route by a field that is, or cast it with an SMT."));
    }

    private DataException unusable(String problem) {
        return new DataException("It has no table to go to, because " + placeholder + " of table.name " + problem);
    }

    /**
     * Spells a value in characters that every store and catalog keeps as they are. A plain value stays. Any other gets a
     * hash of itself after two underscores, which no plain value has, so that different values have different names.
     *
     * @param mayHaveUnderscore false where an underscore could be taken for the end of this value and the start of the
     *     next, as a catalog would take {@code a_b/c} for {@code a/b_c}
     */
    String spell(String value, boolean mayHaveUnderscore) {
        if (value.length() <= MOST_PLAIN_CHARS
                && PLAIN.matcher(value).matches()
                && (mayHaveUnderscore || !value.contains("_"))) {
            return value;
        }
        if (!UTF_8.newEncoder().canEncode(value)) {
            throw unusable("is not valid Unicode. Route by another field.");
        }
        String words = NOT_PLAIN.matcher(value.toLowerCase(Locale.ROOT)).replaceAll("_");
        String readable = words.substring(0, Math.min(words.length(), MOST_READABLE_CHARS))
                .replaceAll("^_|_$", "");
        return (readable.isEmpty() ? "x" : readable) + "__" + hash(value);
    }

    private static String hash(String value) {
        try {
            return HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-256").digest(value.getBytes(UTF_8)), 0, HASH_BYTES);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JVM has SHA-256", e);
        }
    }
}

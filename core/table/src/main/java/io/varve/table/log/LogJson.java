package io.varve.table.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.common.UserException;
import io.varve.table.TableException;
import io.varve.table.offsets.Progress;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;

/** What the JSON objects in Varve's logs share. Reading is strict: a missing number must never pass for zero. */
public final class LogJson {
    /** The format of the first release, whose tasks may still write to a table that has no higher one. */
    public static final int FIRST_FORMAT = 1;

    /** Raised only by a change that an older Varve must not read past, or drop from the entries that it writes. */
    public static final int FORMAT = 2;

    private static final ObjectMapper MAPPER = new ObjectMapper(factory())
            .enable(
                    DeserializationFeature.FAIL_ON_TRAILING_TOKENS,
                    DeserializationFeature.FAIL_ON_READING_DUP_TREE_KEY);

    private LogJson() {}

    /** A factory that reads strings and names of any length, since Jackson writes them at any length. */
    public static JsonFactory factory() {
        return JsonFactory.builder()
                .streamReadConstraints(StreamReadConstraints.builder()
                        .maxStringLength(Integer.MAX_VALUE)
                        .maxNameLength(Integer.MAX_VALUE)
                        .build())
                .build();
    }

    /** Writes the members of an object. */
    public interface Fields {
        void write(JsonGenerator json) throws IOException;
    }

    /** Writes an object that every release can read. */
    public static byte[] write(Fields fields) {
        return write(FIRST_FORMAT, fields);
    }

    public static byte[] write(int format, Fields fields) {
        ByteArrayOutputStream out = new ByteArrayOutputStream(1024);
        try (JsonGenerator json = MAPPER.getFactory().createGenerator(out)) {
            json.writeStartObject();
            json.writeNumberField("format", format);
            fields.write(json);
            json.writeEndObject();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    /** For an object that stands inside another format's metadata. */
    public static String writeText(int format, Fields fields) {
        return new String(write(format, fields), UTF_8);
    }

    public static <T> T read(String url, byte[] bytes, Function<JsonNode, T> reader) {
        try {
            JsonNode root = MAPPER.readTree(bytes);
            long format = number(root, "format");
            if (format > FORMAT) {
                throw new TableException(
                        url + " is in log format " + format + ", and this Varve knows only formats up to " + FORMAT
                                + ". Upgrade Varve to the release that wrote it, or a later one.");
            }
            require(format >= FIRST_FORMAT, "format", "that of any release");
            return reader.apply(root);
        } catch (IOException | UserException e) {
            throw new TableException(
                    url + " is damaged: "
                            + String.valueOf(e.getMessage()).lines().findFirst().orElse("")
                            + ". Varve writes it whole or not at all, so something else changed it. Restore it from a"
                            + " backup or from the bucket's versions.",
                    e);
        }
    }

    public static long number(JsonNode parent, String field) {
        return number(parent.path(field), field, false);
    }

    /** An offset or a time in a row of numbers, where null is {@link Progress#NONE}. */
    public static long cell(JsonNode row, int index) {
        return number(row.path(index), "partitions", index > 0);
    }

    static void writeRow(JsonGenerator json, long... cells) throws IOException {
        json.writeStartArray();
        for (long cell : cells) {
            if (cell == Progress.NONE) {
                json.writeNull();
            } else {
                json.writeNumber(cell);
            }
        }
        json.writeEndArray();
    }

    public static String text(JsonNode parent, String field) {
        JsonNode value = parent.path(field);
        require(value.isTextual(), field, "text");
        return value.textValue();
    }

    public static JsonNode array(JsonNode parent, String field) {
        JsonNode value = parent.path(field);
        require(value.isArray(), field, "a list");
        return value;
    }

    public static List<String> texts(JsonNode parent, String field) {
        List<String> texts = new ArrayList<>();
        for (JsonNode item : array(parent, field)) {
            require(item.isTextual(), field, "a list of texts");
            texts.add(item.textValue());
        }
        return List.copyOf(texts);
    }

    public static void writeTexts(JsonGenerator json, String field, Collection<String> texts) throws IOException {
        json.writeArrayFieldStart(field);
        for (String text : texts) {
            json.writeString(text);
        }
        json.writeEndArray();
    }

    public static void require(boolean held, String field, String expected) {
        if (!held) {
            throw new UserException("'" + field + "' is not " + expected);
        }
    }

    private static long number(JsonNode value, String field, boolean nullable) {
        if (nullable && value.isNull()) {
            return Progress.NONE;
        }
        require(value.isIntegralNumber() && value.canConvertToLong(), field, "a whole number");
        return value.longValue();
    }
}

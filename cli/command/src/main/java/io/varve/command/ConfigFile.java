package io.varve.command;

import com.fasterxml.jackson.core.JsonEncoding;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.io.ContentReference;
import com.fasterxml.jackson.core.io.IOContext;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.ByteSourceJsonBootstrapper;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.util.BufferRecycler;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.varve.common.UserException;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.TreeSet;

/**
 * Reads a connector's config as people save it: JSON, bare or wrapped in {@code {"name", "config"}}, or Java
 * properties. No message quotes the file, since it may hold secrets.
 */
public final class ConfigFile {
    /** Kafka's default limit on a message, and Connect stores a config as one. */
    private static final int MAX_BYTES = 1 << 20;

    private static final ObjectMapper JSON = JsonMapper.builder()
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_YAML_COMMENTS)
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS, DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .enable(DeserializationFeature.FAIL_ON_READING_DUP_TREE_KEY)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .build();

    private final Path file;

    private ConfigFile(Path file) {
        this.file = file;
    }

    /**
     * The file's keys, with the wrapper's name under {@code name}.
     *
     * @throws UserException if the file cannot be read or understood
     */
    public static Map<String, String> read(Path file) {
        ConfigFile reader = new ConfigFile(file);
        String text = reader.text();
        Map<String, String> config = reader.isJson(text) ? reader.fromJson(text) : reader.fromProperties(text);
        if (config.isEmpty()) {
            throw reader.refusal("it holds no settings");
        }
        return config;
    }

    /** A value less the blanks around it, which are a slip of the hand in all but a separator. */
    static String trimmed(String key, String value) {
        return key.endsWith(".separator") ? value : value.strip();
    }

    private String text() {
        byte[] bytes;
        if (Files.isDirectory(file)) {
            throw refusal("it is a directory");
        }
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw new UserException("Cannot read " + FailureReporter.describe(e));
        }
        if (bytes.length > MAX_BYTES) {
            throw refusal("it is larger than 1 MiB");
        }
        String text = decode(bytes);
        if (text.indexOf('\0') >= 0) {
            throw refusal("it is not text. Save it as UTF-8");
        }
        return text.startsWith("\uFEFF") ? text.substring(1) : text;
    }

    /** Jackson tells the Unicode encodings apart by a file's first bytes, whether or not the text is JSON. */
    private String decode(byte[] bytes) {
        try (IOContext context =
                new IOContext(null, null, null, new BufferRecycler(), ContentReference.unknown(), false)) {
            JsonEncoding encoding = new ByteSourceJsonBootstrapper(context, bytes, 0, bytes.length).detectEncoding();
            return Charset.forName(encoding.getJavaName())
                    .newDecoder()
                    .decode(ByteBuffer.wrap(bytes))
                    .toString();
        } catch (IOException e) {
            throw refusal("its character set is neither UTF-8 nor UTF-16. Save it as UTF-8");
        }
    }

    private boolean isJson(String text) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        if (name.endsWith(".yaml") || name.endsWith(".yml")) {
            throw refusal("YAML is not read. Save the connector's config as JSON or as .properties");
        }
        String start = text.stripLeading();
        return name.endsWith(".json") || start.startsWith("{") || start.startsWith("[") || start.startsWith("/");
    }

    private Map<String, String> fromJson(String text) {
        JsonNode root = parse(text);
        if (!root.isObject()) {
            throw refusal("it must hold one JSON object, with one connector's settings");
        }
        Map<String, String> config = new LinkedHashMap<>();
        JsonNode settings = root.path("config").isObject() ? root.get("config") : root;
        for (Map.Entry<String, JsonNode> entry : settings.properties()) {
            JsonNode value = entry.getValue();
            if (value.isContainerNode()) {
                throw refusal("the value of \"" + entry.getKey() + "\" must be text, a number or a boolean."
                        + " Write a list as \"a,b\", and nested settings with dots in their keys");
            }
            if (!value.isNull()) {
                config.put(entry.getKey().strip(), value.asText());
            }
        }
        if (root.hasNonNull("name")) {
            String name = root.get("name").asText();
            if (!config.computeIfAbsent("name", key -> name).equals(name)) {
                throw refusal("\"name\" differs from the name inside \"config\". Remove one of them");
            }
        }
        return config;
    }

    private JsonNode parse(String text) {
        try {
            return JSON.readTree(text);
        } catch (JsonProcessingException e) {
            JsonLocation place = e.getLocation();
            throw refusal(problem(e)
                    + (place == null ? "" : " at line " + place.getLineNr() + ", column " + place.getColumnNr()));
        }
    }

    private static String problem(JsonProcessingException failure) {
        if (failure instanceof JsonEOFException) {
            return "the JSON ends too soon";
        }
        String message = failure.getOriginalMessage();
        if (message.startsWith("Duplicate field")) {
            return "a key is given twice";
        }
        return message.startsWith("Trailing token")
                ? "there is more than one JSON value"
                : "it is not valid JSON. Look for a missing comma or a wrong kind of quote";
    }

    private Map<String, String> fromProperties(String text) {
        Properties properties = new Properties();
        try {
            properties.load(new StringReader(text));
        } catch (IOException | IllegalArgumentException e) {
            throw refusal("a backslash starts a bad \\u escape. Write a backslash as \\\\");
        }
        Map<String, String> config = new LinkedHashMap<>();
        for (String key : new TreeSet<>(properties.stringPropertyNames())) {
            String value = trimmed(key, properties.getProperty(key));
            // In partition.by, quotes mark a field's name.
            if (value.matches("\"[^\"]*\"") && !key.endsWith("partition.by")) {
                throw refusal("the value of " + key + " is in quotes, which would be part of it. Remove them");
            }
            config.put(key, value);
        }
        return config;
    }

    private UserException refusal(String cause) {
        return new UserException(file + ": " + cause + ".");
    }
}

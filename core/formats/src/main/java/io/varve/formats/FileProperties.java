package io.varve.formats;

import io.varve.common.Quantities;
import io.varve.common.SettingException;
import io.varve.common.UserException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * The settings that shape a file, and the {@link FileOptions} that they stand for. The sink's config, a job's command
 * line and the properties in a table's log all use these keys, so a job writes files as the table's sink does.
 */
public final class FileProperties {
    public static final String COMPRESSION = "file.compression";
    public static final String COMPRESSION_LEVEL = "file.compression.level";
    public static final String TYPES = "file.types";
    public static final String ENCODINGS = "file.encodings";
    public static final String JSON_DECIMALS = "file.json.decimals";
    public static final String CODEC_SUFFIX = "file.codec.suffix";
    public static final String BYTES_SUFFIX = "file.bytes.suffix";
    public static final String BYTES_SEPARATOR = "file.bytes.separator";

    /** The keys that {@link #parse} reads. */
    public static final Set<String> KEYS = Set.of(
            COMPRESSION,
            COMPRESSION_LEVEL,
            TYPES,
            ENCODINGS,
            JSON_DECIMALS,
            CODEC_SUFFIX,
            BYTES_SUFFIX,
            BYTES_SEPARATOR);

    private FileProperties() {}

    /**
     * The options for files of a format. A key that is absent or blank has its default.
     *
     * @throws SettingException for the first value that is wrong
     */
    public static FileOptions parse(FileFormat format, Map<String, String> settings) {
        FileOptions defaults = FileOptions.of(format);
        String codec = text(settings, COMPRESSION, defaults.compression());
        FileOptions compressed = checked(COMPRESSION, () -> FileOptions.of(format, codec));

        String levelText = text(settings, COMPRESSION_LEVEL, "");
        Integer level = levelText.isEmpty()
                ? null
                : Integer.valueOf((int) Quantities.number(COMPRESSION_LEVEL, levelText, -99, 99));
        FileOptions levelled = checked(COMPRESSION_LEVEL, () -> compressed.withCompression(codec, level));

        FileOptions options = checked(
                BYTES_SUFFIX,
                () -> levelled.withBytes(
                        settings.getOrDefault(BYTES_SEPARATOR, defaults.separator()),
                        text(settings, BYTES_SUFFIX, defaults.bytesSuffix())));

        boolean confluent =
                choice(settings, TYPES, "portable", "native", "confluent").equals("confluent");
        boolean numeric = choice(settings, JSON_DECIMALS, "base64", "numeric").equals("numeric");
        if (confluent) {
            options = options.withJsonStyle(numeric ? JsonStyle.CONFLUENT_NUMERIC : JsonStyle.CONFLUENT);
        }
        if (choice(settings, ENCODINGS, "portable", "compact").equals("compact")) {
            options = options.withCompactEncodings();
        }
        // The first release did not record the suffix. A config in Confluent's style turns it on.
        String codecSuffix = text(settings, CODEC_SUFFIX, Boolean.toString(confluent));
        return Quantities.flag(CODEC_SUFFIX, codecSuffix) ? options.withConfluentSuffix() : options;
    }

    /**
     * What a table's log keeps so that, with {@link #TYPES}, it gives these options again. A value is empty where the
     * setting does not apply, which removes the property.
     */
    public static Map<String, String> of(FileOptions options) {
        boolean bytes = options.format() == FileFormat.BYTES;
        boolean confluent = options.jsonStyle() != JsonStyle.READABLE;
        String decimals = options.jsonStyle() == JsonStyle.CONFLUENT_NUMERIC ? "numeric" : "base64";
        return Map.of(
                COMPRESSION, options.compression(),
                COMPRESSION_LEVEL,
                        options.level() == null ? "" : options.level().toString(),
                ENCODINGS, options.compactEncodings() ? "compact" : "",
                JSON_DECIMALS, confluent ? decimals : "",
                CODEC_SUFFIX, confluent || options.confluentSuffix() ? Boolean.toString(options.confluentSuffix()) : "",
                BYTES_SUFFIX, bytes ? options.bytesSuffix() : "",
                BYTES_SEPARATOR, bytes ? options.separator() : "");
    }

    /** A table's stored properties, overridden by the given settings. A stored level goes only with its own codec. */
    public static Map<String, String> override(
            FileFormat format, Map<String, String> stored, Map<String, String> given) {
        Map<String, String> settings = new HashMap<>(stored);
        if (given.containsKey(COMPRESSION) || !fitsItsCodec(format, stored)) {
            settings.remove(COMPRESSION_LEVEL);
        }
        settings.putAll(given);
        return settings;
    }

    /** A task of the first release changes the stored codec and leaves the level, which it does not know. */
    private static boolean fitsItsCodec(FileFormat format, Map<String, String> stored) {
        try {
            parse(format, stored);
            return true;
        } catch (SettingException misfit) {
            return false;
        }
    }

    private static String text(Map<String, String> settings, String key, String fallback) {
        String value = settings.getOrDefault(key, "").strip();
        return value.isEmpty() ? fallback : value;
    }

    /** The first choice is the default. */
    private static String choice(Map<String, String> settings, String key, String... choices) {
        String value = text(settings, key, choices[0]).toLowerCase(Locale.ROOT);
        if (!Set.of(choices).contains(value)) {
            throw new SettingException(key, "is '" + value + "'. Use one of: " + String.join(", ", choices) + ".");
        }
        return value;
    }

    private static FileOptions checked(String key, Supplier<FileOptions> step) {
        try {
            return step.get();
        } catch (UserException e) {
            throw new SettingException(key, "is wrong. " + e.getMessage() + ".");
        }
    }
}

package io.varve.connector.config;

import io.varve.common.UserException;
import io.varve.connector.row.RowOptions;
import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowOptions.Types;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.JsonStyle;
import io.varve.table.Setting;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads a table's {@code file.*} keys into the options of its rows and files. */
final class FileSettings {
    private final Values values;
    private final boolean writeTombstones;
    private final FileFormat format;
    private final Types types;
    private final boolean base64Decimals;

    FileSettings(Values values, boolean writeTombstones) {
        this.values = values;
        this.writeTombstones = writeTombstones;
        this.format = values.choice(Keys.FILE_FORMAT, FileFormat.class);
        this.types = values.choice(Keys.TYPES, Types.class);
        this.base64Decimals = values.choice(Keys.JSON_DECIMALS).equals("base64");
    }

    FileOptions fileOptions() {
        FileOptions options = fileOptions(format, Keys.FILE_FORMAT, Keys.COMPRESSION);
        OptionalLong level = values.number(Keys.COMPRESSION_LEVEL, -99, 99);
        if (level.isEmpty()) {
            return options;
        }
        return values.attempt(
                        Keys.COMPRESSION_LEVEL,
                        () -> options.withCompression(options.compression(), (int) level.getAsLong()),
                        Keys.FILE_FORMAT,
                        Keys.COMPRESSION)
                .orElse(options);
    }

    RowOptions rowOptions() {
        return rowOptions(format, metadata(), givenSchema(), Part.VALUE);
    }

    private RowOptions rowOptions(FileFormat of, Set<MetadataColumn> metadata, @Nullable Schema given, Part part) {
        return new RowOptions(
                of,
                types,
                metadata,
                writeTombstones,
                given,
                part,
                values.flag(Keys.OPTIONAL_MAP_KEYS),
                values.choice(Keys.ENUMS).equals("text"));
    }

    List<Sibling> siblings() {
        return Stream.concat(
                        sibling(".keys", Part.KEY, Keys.KEYS_FORMAT, Keys.KEYS_COMPRESSION).stream(),
                        sibling(".headers", Part.HEADERS, Keys.HEADERS_FORMAT, Keys.HEADERS_COMPRESSION).stream())
                .toList();
    }

    private Optional<Sibling> sibling(String infix, Part part, Setting formatKey, Setting compressionKey) {
        String name = values.choice(formatKey);
        if (name.equals("none")) {
            return Optional.empty();
        }
        FileFormat own = FileFormat.parse(name);
        RowOptions rows = rowOptions(own, Set.of(), null, part);
        return Optional.of(new Sibling(infix, fileOptions(own, formatKey, compressionKey), rows));
    }

    private FileOptions fileOptions(FileFormat of, Setting formatKey, Setting compressionKey) {
        FileOptions compressed = values.optional(compressionKey)
                .flatMap(codec -> values.attempt(compressionKey, () -> FileOptions.of(of, codec), formatKey))
                .orElseGet(() -> FileOptions.of(of));
        FileOptions options = values.attempt(
                        Keys.BYTES_SUFFIX,
                        () -> compressed.withBytes(
                                values.verbatim(Keys.BYTES_SEPARATOR), values.text(Keys.BYTES_SUFFIX)))
                .orElse(compressed);
        if (types == Types.CONFLUENT) {
            options = options.withJsonStyle(base64Decimals ? JsonStyle.CONFLUENT : JsonStyle.CONFLUENT_NUMERIC);
        }
        return values.flag(Keys.CODEC_SUFFIX) ? options.withConfluentSuffix() : options;
    }

    private Set<MetadataColumn> metadata() {
        Set<MetadataColumn> columns = EnumSet.noneOf(MetadataColumn.class);
        for (String name :
                values.verbatim(Keys.METADATA).toLowerCase(Locale.ROOT).split("[,\\s]+", -1)) {
            Optional<MetadataColumn> column = Arrays.stream(MetadataColumn.values())
                    .filter(known -> known.name().equalsIgnoreCase(name)
                            || known.column().equals(name))
                    .findAny();
            column.ifPresent(columns::add);
            if (column.isEmpty() && !name.isEmpty() && !name.equals("none")) {
                values.fault(
                        Keys.METADATA,
                        "has '" + name + "'. Use any of: topic, partition, offset, timestamp, key, headers.");
            }
        }
        return columns;
    }

    private @Nullable Schema givenSchema() {
        return values.optional(Keys.SCHEMA)
                .flatMap(json -> values.attempt(Keys.SCHEMA, () -> recordSchema(json)))
                .orElse(null);
    }

    private static Schema recordSchema(String json) {
        String remedy = "Give the JSON text of an Avro schema of type record";
        Schema schema;
        try {
            schema = new Schema.Parser().parse(json);
        } catch (RuntimeException e) {
            // Avro's parser throws several kinds, a NullPointerException for an unknown type among them.
            String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
            throw new UserException(remedy + ": " + cause, e);
        }
        if (schema.getType() != Schema.Type.RECORD) {
            throw new UserException(remedy + ", not " + schema.getType().getName());
        }
        return schema;
    }
}

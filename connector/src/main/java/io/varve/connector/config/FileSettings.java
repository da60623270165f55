package io.varve.connector.config;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.common.UserException;
import io.varve.connector.row.RowOptions;
import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.cast.ColumnTypes;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.FileProperties;
import io.varve.row.schema.OnConflict;
import io.varve.table.Capability;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads a table's {@code file.*} keys into the options of its rows and files. */
final class FileSettings {
    private final SettingValues values;
    private final Partitioning partitioning;
    private final boolean writeTombstones;
    private final FileFormat format;
    private final Types types;

    FileSettings(SettingValues values, Partitioning partitioning, boolean writeTombstones) {
        this.partitioning = partitioning;
        this.values = values;
        this.writeTombstones = writeTombstones;
        this.format = values.choice(Keys.FILE_FORMAT, FileFormat.class);
        this.types = values.choice(Keys.TYPES, Types.class);
    }

    FileOptions fileOptions() {
        return fileOptions(format, Keys.FILE_FORMAT, Keys.COMPRESSION, values.verbatim(Keys.COMPRESSION_LEVEL));
    }

    RowOptions rowOptions() {
        return rowOptions(format, UpsertConfig.metadata(values, metadata()), givenSchema(), Part.VALUE);
    }

    /** The same, with the column {@code __kafka_key}. */
    RowOptions rowOptionsWithKey() {
        Set<MetadataColumn> columns = EnumSet.of(MetadataColumn.KEY);
        columns.addAll(UpsertConfig.metadata(values, metadata()));
        return rowOptions(format, columns, givenSchema(), Part.VALUE);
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
                values.choice(Keys.ENUMS).equals("text"),
                part == Part.VALUE ? columnTypes() : ColumnTypes.NONE,
                part == Part.VALUE && values.choice(Keys.ON_CONFLICT, OnConflict.class) == OnConflict.RESCUE,
                !TableConfig.tableFormat(values).supports(Capability.DIRECTORY_LISTING));
    }

    private ColumnTypes columnTypes() {
        ColumnTypes declared = values.attempt(
                        Keys.COLUMN_TYPES, () -> ColumnTypes.parse(values.text(Keys.COLUMN_TYPES)))
                .orElse(ColumnTypes.NONE);
        if (format == FileFormat.BYTES && !declared.isEmpty()) {
            values.fault(
                    Keys.COLUMN_TYPES,
                    "is set, but a bytes file has no columns. Leave it empty, or use another file.format.",
                    Keys.FILE_FORMAT);
        }
        return declared;
    }

    List<SideFileConfig> sideFiles() {
        return Stream.concat(
                        sideFile(".keys", Part.KEY, Keys.KEYS_FORMAT, Keys.KEYS_COMPRESSION).stream(),
                        sideFile(".headers", Part.HEADERS, Keys.HEADERS_FORMAT, Keys.HEADERS_COMPRESSION).stream())
                .toList();
    }

    private Optional<SideFileConfig> sideFile(String infix, Part part, Setting formatKey, Setting compressionKey) {
        String name = values.choice(formatKey);
        if (name.equals("none")) {
            return Optional.empty();
        }
        FileFormat own = FileFormat.parse(name);
        RowOptions rows = rowOptions(own, Set.of(), null, part);
        return Optional.of(new SideFileConfig(infix, fileOptions(own, formatKey, compressionKey, ""), rows));
    }

    /** Notes the fault of each wrong key, and goes on with its default. */
    private FileOptions fileOptions(FileFormat of, Setting formatKey, Setting compressionKey, String level) {
        Map<String, String> settings = new HashMap<>(Map.of(
                FileProperties.COMPRESSION,
                values.verbatim(compressionKey),
                FileProperties.COMPRESSION_LEVEL,
                level,
                FileProperties.TYPES,
                types.name(),
                FileProperties.ENCODINGS,
                values.choice(Keys.ENCODINGS),
                FileProperties.JSON_DECIMALS,
                values.choice(Keys.JSON_DECIMALS),
                FileProperties.CODEC_SUFFIX,
                Boolean.toString(values.flag(Keys.CODEC_SUFFIX)),
                FileProperties.BYTES_SUFFIX,
                values.verbatim(Keys.BYTES_SUFFIX),
                FileProperties.BYTES_SEPARATOR,
                values.verbatim(Keys.BYTES_SEPARATOR)));
        while (true) {
            try {
                return FileProperties.parse(of, settings);
            } catch (SettingException e) {
                switch (e.key()) {
                    case FileProperties.COMPRESSION -> values.fault(compressionKey, e.problem(), formatKey);
                    case FileProperties.COMPRESSION_LEVEL ->
                        values.fault(Keys.COMPRESSION_LEVEL, e.problem(), formatKey, compressionKey);
                    case FileProperties.BYTES_SUFFIX -> values.fault(Keys.BYTES_SUFFIX, e.problem());
                    default -> throw e;
                }
                settings.remove(e.key());
            }
        }
    }

    private Set<MetadataColumn> metadata() {
        Set<MetadataColumn> columns = EnumSet.noneOf(MetadataColumn.class);
        // Hidden partitions are made from columns, so the rows need those that the levels read.
        for (Level level : partitioning.isHidden() ? partitioning.levels() : List.<Level>of()) {
            switch (level.source().kind()) {
                case TOPIC -> columns.add(MetadataColumn.TOPIC);
                case PARTITION -> columns.add(MetadataColumn.PARTITION);
                case TIMESTAMP -> columns.add(MetadataColumn.TIMESTAMP);
                default -> {}
            }
        }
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

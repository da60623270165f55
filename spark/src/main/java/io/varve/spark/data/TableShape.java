package io.varve.spark.data;

import io.varve.common.SettingException;
import io.varve.formats.Columns;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.JsonStyle;
import io.varve.table.Layout;
import io.varve.table.TableState;
import io.varve.table.layout.Partitioning;
import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.Schema;

/**
 * What a task needs to read and write a table's files.
 *
 * @param schema the schema that rows are read in and written with
 * @param targetBytes the size at which a file is ended
 */
public record TableShape(TableAddress address, Layout layout, Schema schema, FileOptions files, long targetBytes)
        implements Serializable {

    public static final String COMPRESSION = "file.compression";
    public static final String TARGET_BYTES = "file.target.bytes";
    public static final String TYPES = "file.types";

    private static final long DEFAULT_TARGET_BYTES = 128L << 20;

    /** With the file options that the table's sink last used, unless the address's settings name others. */
    public static TableShape of(TableAddress address, TableState state, Schema schema) {
        Map<String, String> settings = new HashMap<>(state.properties());
        settings.putAll(address.settings());
        return of(address, state.layout(), schema, settings);
    }

    /** With the file options that these keys of the sink give. */
    public static TableShape of(TableAddress address, Layout layout, Schema schema, Map<String, String> settings) {
        FileOptions files = FileOptions.of(FileFormat.parse(layout.fileFormat()));
        if ("confluent".equals(settings.get(TYPES))) {
            files = files.withConfluentSuffix().withJsonStyle(JsonStyle.CONFLUENT);
        }
        if (address.format().equals("delta")) {
            files = files.withTypedListsOnly();
        }
        String level = settings.get(COMPRESSION + ".level");
        if (level != null && !level.matches("-?\\d{1,2}")) {
            throw new SettingException(COMPRESSION + ".level", "is '" + level + "'. Use a small whole number.");
        }
        String target = settings.getOrDefault(TARGET_BYTES, Long.toString(DEFAULT_TARGET_BYTES));
        if (!target.matches("[1-9]\\d{0,14}")) {
            throw new SettingException(TARGET_BYTES, "is '" + target + "'. Use a number of bytes, such as 134217728.");
        }
        files = files.withCompression(
                settings.getOrDefault(COMPRESSION, files.compression()), level == null ? null : Integer.valueOf(level));
        return new TableShape(address, layout, schema, files, Long.parseLong(target));
    }

    /** Other files in the same directories. */
    public TableShape with(Schema schema, FileOptions files, long targetBytes) {
        return new TableShape(address, layout, schema, files, targetBytes);
    }

    public Partitioning partitioning() {
        return Partitioning.of(layout);
    }

    /** The top-level column with this real name. */
    public Optional<Schema.Field> column(String name) {
        return schema.getFields().stream()
                .filter(field -> Columns.name(field).equals(name))
                .findFirst();
    }
}

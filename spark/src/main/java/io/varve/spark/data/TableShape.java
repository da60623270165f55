package io.varve.spark.data;

import io.varve.common.Quantities;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.FileProperties;
import io.varve.row.Columns;
import io.varve.table.Capability;
import io.varve.table.Layout;
import io.varve.table.TableState;
import io.varve.table.admin.CompactionBacklog;
import io.varve.table.layout.Partitioning;
import io.varve.upsert.files.RollingWriter;
import java.io.Serializable;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import org.apache.avro.Schema;

/**
 * What a task needs to read and write a table's files.
 *
 * @param schema the schema that rows are read in and written with
 * @param targetBytes the size at which a file is ended
 */
public record TableShape(TableAddress address, Layout layout, Schema schema, FileOptions files, long targetBytes)
        implements Serializable {

    public static final String TARGET_BYTES = CompactionBacklog.TARGET_BYTES;

    private static final long MAX_TARGET_BYTES = 1L << 50;

    /** With the file options that the table's sink last used, unless the address's settings name others. */
    public static TableShape of(TableAddress address, TableState state, Schema schema) {
        Map<String, String> settings = FileProperties.override(
                FileFormat.parse(state.layout().fileFormat()), state.properties(), address.settings());
        return of(address, state.layout(), schema, settings);
    }

    /** With the file options that these keys of the sink give. */
    public static TableShape of(TableAddress address, Layout layout, Schema schema, Map<String, String> settings) {
        FileOptions files = FileProperties.parse(FileFormat.parse(layout.fileFormat()), settings);
        if (!address.supports(Capability.UNTYPED_LISTS)) {
            files = files.withTypedListsOnly();
        }
        String target = settings.getOrDefault(TARGET_BYTES, Long.toString(CompactionBacklog.DEFAULT_TARGET_BYTES));
        return new TableShape(
                address, layout, schema, files, Quantities.number(TARGET_BYTES, target, 1, MAX_TARGET_BYTES));
    }

    /** Other files in the same directories. */
    public TableShape with(Schema schema, FileOptions files, long targetBytes) {
        return new TableShape(address, layout, schema, files, targetBytes);
    }

    public Partitioning partitioning() {
        return address.partitioning(Partitioning.of(layout));
    }

    /** The top-level column with this real name. */
    public Optional<Schema.Field> column(String name) {
        return Columns.find(schema, name);
    }

    /** A writer of this table's files. {@code names} gives the nth file's name, less its suffix. */
    public RollingWriter newWriter(long fileBytes, IntFunction<String> names) {
        return new RollingWriter(
                address.open(), partitioning(), schema, files, fileBytes, n -> names.apply(n) + files.suffix());
    }
}

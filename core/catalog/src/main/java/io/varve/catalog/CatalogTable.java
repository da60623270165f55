package io.varve.catalog;

import io.varve.common.UserException;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableFormat;
import io.varve.table.TableState;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import java.util.List;
import java.util.Locale;
import org.apache.avro.Schema;

/**
 * A table as query engines must be told of it.
 *
 * @param row the columns that are read from the files: all but those that a partition column stands in for
 * @param columns the same, as an engine finds them in the files
 * @param levels the directory levels that are partition columns
 */
record CatalogTable(
        String url,
        TableFormat tableFormat,
        FileFormat format,
        Partitioning partitioning,
        Schema row,
        List<Field> columns,
        List<Level> levels,
        List<Field> partitionColumns) {

    /** Whether engines take the files and columns from the table's own log, and so need only its format and place. */
    boolean isReadByItsLog() {
        return !tableFormat.supports(Capability.DIRECTORY_LISTING);
    }

    /** How Glue and Athena spell the table's format. */
    String tableType() {
        return tableFormat.name().toUpperCase(Locale.ROOT);
    }

    /** Throws {@link TableException} if the table has no columns to tell of. */
    static CatalogTable of(Table table, TableState state) {
        String url = table.store().url();
        FileFormat format = FileFormat.parse(state.layout().fileFormat());
        Schema schema = state.schema();
        if (schema == null) {
            throw new TableException(url + " has no columns yet. They come with its first rows.");
        } else if (format == FileFormat.BYTES) {
            throw new TableException(url + " holds raw bytes, which have no columns for a query engine to read.");
        }
        Partitioning partitioning = Partitioning.of(state.layout());
        List<Level> levels = partitioning.isHiveStyle() ? partitioning.levels() : List.of();
        List<Schema.Field> fields = schema.getFields().stream()
                .filter(field -> levels.stream().noneMatch(level -> level.name().equalsIgnoreCase(Columns.name(field))))
                .map(field -> new Schema.Field(field, field.schema()))
                .toList();
        Schema row = Schema.createRecord(schema.getName(), null, schema.getNamespace(), false, fields);
        List<Field> keys = levels.stream()
                .map(level -> Field.optional(level.name(), keyType(level, schema)))
                .toList();
        return new CatalogTable(
                url, table.format(), format, partitioning, row, columns(url, row, format), levels, keys);
    }

    private static List<Field> columns(String url, Schema row, FileFormat format) {
        try {
            return StoredTypes.columns(ColumnType.ofRow(row), format);
        } catch (UserException e) {
            throw new TableException(url + " has a record within itself, which no query engine's types describe.", e);
        }
    }

    /** A catalog cannot change a partition column's type, so it is one that outlasts any widening of the field. */
    private static ColumnType keyType(Level level, Schema table) {
        if (!(StoredTypes.of(ColumnType.of(level.type(table)), FileFormat.PARQUET) instanceof Primitive type)) {
            return Primitive.STRING;
        }
        return switch (type) {
            case INT8, INT16, INT32 -> level.showsValue() ? Primitive.INT64 : type;
            case INT64, BOOLEAN, DATE -> type;
            default -> Primitive.STRING;
        };
    }

    /** The table as Hive before version 4 can read it: its Parquet reader takes only INT96 for a timestamp. */
    CatalogTable withTimestampsAsNumbers() {
        if (format != FileFormat.PARQUET || isReadByItsLog()) {
            return this;
        }
        List<Field> numbers = columns.stream()
                .map(column -> column.withType(
                        column.type().transform(type -> type instanceof ColumnType.Timestamp ? Primitive.INT64 : type)))
                .toList();
        return new CatalogTable(url, tableFormat, format, partitioning, row, numbers, levels, partitionColumns);
    }

    /** The table's URL, with the scheme that an engine has for S3. */
    String location(String s3Scheme) {
        return url.replaceFirst("^s3[an]?:", s3Scheme + ":");
    }
}

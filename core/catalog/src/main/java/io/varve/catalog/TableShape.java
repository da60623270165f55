package io.varve.catalog;

import io.varve.catalog.ColumnType.Column;
import io.varve.catalog.ColumnType.Simple;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.apache.avro.Schema;

/**
 * A table as query engines must be told of it.
 *
 * @param row the columns that are read from the files: all but those that a partition column stands in for
 * @param levels the directory levels that are partition columns
 */
record TableShape(
        String url,
        boolean delta,
        FileFormat format,
        Partitioning partitioning,
        Schema row,
        List<Level> levels,
        List<Column> partitionColumns) {

    /** Throws {@link TableException} if the table has no columns to tell of. */
    static TableShape of(Table table, TableState state) {
        String url = table.store().url();
        FileFormat format = FileFormat.parse(state.layout().fileFormat());
        Schema schema = state.schema();
        if (schema == null) {
            throw new TableException(url + " has no columns yet. They come with its first rows.");
        } else if (format == FileFormat.BYTES) {
            throw new TableException(url + " holds raw bytes, which have no columns for a query engine to read.");
        }
        if (isRecursive(schema, new ArrayDeque<>())) {
            throw new TableException(url + " has a record within itself, which no query engine's types describe.");
        }
        Partitioning partitioning = Partitioning.of(state.layout());
        List<Level> levels = partitioning.isHiveStyle() ? partitioning.levels() : List.of();
        List<Schema.Field> fields = schema.getFields().stream()
                .filter(field -> levels.stream().noneMatch(level -> level.name().equalsIgnoreCase(Columns.name(field))))
                .map(field -> new Schema.Field(field, field.schema()))
                .toList();
        Schema row = Schema.createRecord(schema.getName(), null, schema.getNamespace(), false, fields);
        List<Column> keys = levels.stream()
                .map(level -> new Column(level.name(), keyType(level, schema)))
                .toList();
        return new TableShape(url, table.format().equals("delta"), format, partitioning, row, levels, keys);
    }

    private static boolean isRecursive(Schema type, Deque<String> enclosing) {
        return switch (type.getType()) {
            case UNION -> type.getTypes().stream().anyMatch(branch -> isRecursive(branch, enclosing));
            case ARRAY -> isRecursive(type.getElementType(), enclosing);
            case MAP -> isRecursive(type.getValueType(), enclosing);
            case RECORD -> {
                if (enclosing.contains(type.getFullName())) {
                    yield true;
                }
                enclosing.push(type.getFullName());
                boolean found = type.getFields().stream().anyMatch(field -> isRecursive(field.schema(), enclosing));
                enclosing.pop();
                yield found;
            }
            default -> false;
        };
    }

    /** A catalog cannot change a partition column's type, so it is one that outlasts any widening of the field. */
    private static ColumnType keyType(Level level, Schema table) {
        if (!(ColumnType.of(level.type(table), FileFormat.PARQUET) instanceof Simple type)) {
            return Simple.STRING;
        }
        return switch (type) {
            case TINYINT, SMALLINT, INT -> level.showsValue() ? Simple.BIGINT : type;
            case BIGINT, BOOLEAN, DATE -> type;
            default -> Simple.STRING;
        };
    }

    List<Column> columns() {
        return ColumnType.columns(row, format);
    }

    /** The table's URL, with the scheme that an engine has for S3. */
    String location(String s3Scheme) {
        return url.replaceFirst("^s3[an]?:", s3Scheme + ":");
    }
}

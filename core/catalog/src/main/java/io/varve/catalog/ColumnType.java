package io.varve.catalog;

import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;

/** A column's type as a query engine finds it in the files. */
sealed interface ColumnType {

    enum Simple implements ColumnType {
        BOOLEAN,
        TINYINT,
        SMALLINT,
        INT,
        BIGINT,
        FLOAT,
        DOUBLE,
        STRING,
        BINARY,
        DATE,
        TIMESTAMP,
        TIMESTAMP_NTZ
    }

    record Decimal(int precision, int scale) implements ColumnType {
        @Override
        public String toString() {
            return "decimal(" + precision + "," + scale + ")";
        }
    }

    record ListOf(ColumnType item) implements ColumnType {}

    record MapOf(ColumnType key, ColumnType value) implements ColumnType {}

    record Struct(List<Column> columns) implements ColumnType {}

    /** A column, under the name that it has in the files. */
    record Column(String name, ColumnType type) {}

    /** A type that SQL lacks is given as what the file stores for it. */
    static ColumnType of(Schema schema, FileFormat format) {
        List<Schema> branches = Columns.branches(schema);
        if (branches.isEmpty()) {
            return Simple.STRING;
        } else if (branches.size() > 1) {
            return union(branches, format);
        }
        Schema type = branches.get(0);
        if (type.getLogicalType() instanceof LogicalTypes.Decimal decimal && decimal.getPrecision() <= 38) {
            return new Decimal(decimal.getPrecision(), decimal.getScale());
        }
        return switch (type.getType()) {
            case RECORD -> new Struct(columns(type, format));
            case MAP -> new MapOf(Simple.STRING, of(type.getValueType(), format));
            case ARRAY -> array(type, format);
            case INT, LONG -> whole(type, format);
            case BOOLEAN -> Simple.BOOLEAN;
            case FLOAT -> Simple.FLOAT;
            case DOUBLE -> Simple.DOUBLE;
            case BYTES, FIXED -> format == FileFormat.JSON ? Simple.STRING : Simple.BINARY;
            case STRING, ENUM, NULL, UNION -> Simple.STRING;
        };
    }

    /** A column that has only been NULL or an empty list is left out, since a catalog could not change its type. */
    static List<Column> columns(Schema record, FileFormat format) {
        return record.getFields().stream()
                .filter(field -> format == FileFormat.AVRO || hasType(field.schema()))
                .map(field -> new Column(
                        format == FileFormat.AVRO ? field.name() : Columns.name(field), of(field.schema(), format)))
                .toList();
    }

    private static boolean hasType(Schema type) {
        return switch (type.getType()) {
            case NULL -> false;
            case UNION -> type.getTypes().stream().anyMatch(ColumnType::hasType);
            case ARRAY -> hasType(type.getElementType());
            case MAP -> hasType(type.getValueType());
            case RECORD -> type.getFields().stream().anyMatch(field -> hasType(field.schema()));
            default -> true;
        };
    }

    private static ColumnType array(Schema type, FileFormat format) {
        if (Columns.isMap(type) && format == FileFormat.PARQUET) {
            List<Schema.Field> pair = type.getElementType().getFields();
            return new MapOf(of(pair.get(0).schema(), format), of(pair.get(1).schema(), format));
        }
        return new ListOf(of(type.getElementType(), format));
    }

    private static ColumnType union(List<Schema> branches, FileFormat format) {
        if (format == FileFormat.JSON) {
            return Simple.STRING;
        }
        List<Column> members = new ArrayList<>();
        branches.forEach(branch -> members.add(new Column("member" + members.size(), of(branch, format))));
        return new Struct(members);
    }

    private static ColumnType whole(Schema type, FileFormat format) {
        String logical = Columns.logicalType(type);
        // Only Parquet tells small integers apart.
        String kind = format == FileFormat.PARQUET && logical.isEmpty() ? type.getProp(Columns.CONNECT_TYPE) : logical;
        return switch (kind == null ? "" : kind) {
            case "date" -> Simple.DATE;
            case "timestamp-millis", "timestamp-micros" -> Simple.TIMESTAMP;
            case "local-timestamp-millis", "local-timestamp-micros" -> Simple.TIMESTAMP_NTZ;
            case "int8" -> Simple.TINYINT;
            case "int16" -> Simple.SMALLINT;
            default -> {
                if (format == FileFormat.JSON && logical.contains("time")) {
                    yield Simple.STRING;
                }
                yield type.getType() == Schema.Type.INT ? Simple.INT : Simple.BIGINT;
            }
        };
    }
}

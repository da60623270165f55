package io.varve.catalog;

import io.varve.formats.FileFormat;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Decimal;
import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Fixed;
import io.varve.row.type.ColumnType.Leaf;
import io.varve.row.type.ColumnType.MapOf;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Struct;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Union;
import io.varve.row.type.ColumnType.Unit;
import java.util.List;

/** Columns as a query engine finds them in files of one format. A type that SQL lacks is what the file stores for it. */
final class StoredTypes {
    private StoredTypes() {}

    /** An Avro table is registered with its schema, so it must list even the columns that have no type yet. */
    static List<Field> columns(Struct row, FileFormat format) {
        ColumnType typed =
                format == FileFormat.AVRO ? row : row.withoutUntyped().orElse(new Struct(List.of()));
        return ((Struct) of(typed, format)).fields();
    }

    /** The result holds only the types that {@link TypeNames} spells. */
    static ColumnType of(ColumnType type, FileFormat format) {
        return type.transform(part -> part instanceof Leaf leaf ? leaf(leaf, format) : nested(part, format));
    }

    private static ColumnType nested(ColumnType type, FileFormat format) {
        if (type instanceof Union union) {
            return format == FileFormat.JSON ? Primitive.STRING : union.asStruct();
        } else if (type instanceof MapOf map && map.pairs() && format != FileFormat.PARQUET) {
            return map.asList();
        } else if (type instanceof Struct struct && format == FileFormat.AVRO) {
            return new Struct(struct.fields().stream()
                    .map(field -> field.withName(field.avroName()))
                    .toList());
        }
        return type;
    }

    private static ColumnType leaf(Leaf type, FileFormat format) {
        boolean json = format == FileFormat.JSON;
        if (type instanceof Time || (type instanceof Timestamp timestamp && timestamp.unit() == Unit.NANOS)) {
            Primitive number = type.equals(new Time(Unit.MILLIS)) ? Primitive.INT32 : Primitive.INT64;
            return json ? Primitive.STRING : number;
        } else if (type == Primitive.BINARY
                || type instanceof Fixed
                || (type instanceof Decimal decimal && !decimal.fitsSql())) {
            return json ? Primitive.STRING : Primitive.BINARY;
        } else if (type == Primitive.INT8 || type == Primitive.INT16) {
            // Only Parquet tells small integers apart.
            return format == FileFormat.PARQUET ? type : Primitive.INT32;
        }
        return type == Primitive.NULL || type == Primitive.ENUM || type == Primitive.UUID ? Primitive.STRING : type;
    }
}

package io.varve.formats.parquet;

import io.varve.formats.Compression;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Decimal;
import io.varve.row.type.ColumnType.Fixed;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Unit;
import java.util.Locale;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.DateType;
import org.apache.parquet.format.DecimalType;
import org.apache.parquet.format.IntType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.MicroSeconds;
import org.apache.parquet.format.MilliSeconds;
import org.apache.parquet.format.NanoSeconds;
import org.apache.parquet.format.NullType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.StringType;
import org.apache.parquet.format.TimeType;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.format.TimestampType;
import org.apache.parquet.format.Type;
import org.apache.parquet.format.UUIDType;

/** Column types to and from Parquet's physical types and annotations. */
public final class ParquetTypes {
    /** "PAR1", read as a little-endian number. */
    public static final int MAGIC = 0x31524150;

    /** What {@code created_by} starts with in Varve's files. */
    public static final String WRITER = "varve version ";

    /** The footer's key for the table schema that a file was written with. */
    public static final String SCHEMA_KEY = "varve.schema";

    /** An always NULL column that stands in a record with no other, since Parquet has no empty groups. */
    public static final String PLACEHOLDER = "__empty";

    private ParquetTypes() {}

    public static CompressionCodec codec(Compression codec) {
        return switch (codec) {
            case NONE -> CompressionCodec.UNCOMPRESSED;
            case LZ4 -> CompressionCodec.LZ4_RAW;
            default -> CompressionCodec.valueOf(codec.name());
        };
    }

    /** Sets a column's physical type and its logical type, and the converted type that old readers go by. */
    public static SchemaElement describe(SchemaElement column, ColumnType.Leaf type) {
        if (type instanceof Decimal decimal) {
            return decimal(column, decimal);
        } else if (type instanceof Fixed fixed) {
            return bytes(fixed.uuid() ? column.setLogicalType(LogicalType.UUID(new UUIDType())) : column, fixed.size());
        } else if (type instanceof Time time) {
            return column.setType(time.unit() == Unit.MILLIS ? Type.INT32 : Type.INT64)
                    .setLogicalType(LogicalType.TIME(new TimeType(false, unit(time.unit()))))
                    .setConverted_type(time.unit() == Unit.NANOS ? null : ConvertedType.valueOf("TIME_" + time.unit()));
        } else if (type instanceof Timestamp time) {
            return column.setType(Type.INT64)
                    .setLogicalType(LogicalType.TIMESTAMP(new TimestampType(time.utc(), unit(time.unit()))))
                    .setConverted_type(
                            time.unit() == Unit.NANOS ? null : ConvertedType.valueOf("TIMESTAMP_" + time.unit()));
        }
        return switch ((Primitive) type) {
            case NULL -> column.setType(Type.INT32).setLogicalType(LogicalType.UNKNOWN(new NullType()));
            case BOOLEAN -> column.setType(Type.BOOLEAN);
            case INT8 -> smallInteger(column, Byte.SIZE, ConvertedType.INT_8);
            case INT16 -> smallInteger(column, Short.SIZE, ConvertedType.INT_16);
            case INT32 -> column.setType(Type.INT32);
            case INT64 -> column.setType(Type.INT64);
            case FLOAT -> column.setType(Type.FLOAT);
            case DOUBLE -> column.setType(Type.DOUBLE);
            case BINARY -> column.setType(Type.BYTE_ARRAY);
            case STRING, ENUM, UUID ->
                column.setType(Type.BYTE_ARRAY)
                        .setLogicalType(LogicalType.STRING(new StringType()))
                        .setConverted_type(ConvertedType.UTF8);
            case DATE ->
                column.setType(Type.INT32)
                        .setLogicalType(LogicalType.DATE(new DateType()))
                        .setConverted_type(ConvertedType.DATE);
        };
    }

    private static SchemaElement smallInteger(SchemaElement column, int bits, ConvertedType converted) {
        return column.setType(Type.INT32)
                .setLogicalType(LogicalType.INTEGER(new IntType((byte) bits, true)))
                .setConverted_type(converted);
    }

    private static SchemaElement bytes(SchemaElement column, int fixedSize) {
        return fixedSize == 0
                ? column.setType(Type.BYTE_ARRAY)
                : column.setType(Type.FIXED_LEN_BYTE_ARRAY).setType_length(fixedSize);
    }

    /** Small decimals are whole numbers, which is how Spark writes them and what its fast reader expects. */
    private static SchemaElement decimal(SchemaElement column, Decimal type) {
        if (type.precision() <= 18) {
            column.setType(type.precision() <= 9 ? Type.INT32 : Type.INT64);
        } else {
            bytes(column, type.fixedSize());
        }
        return column.setLogicalType(LogicalType.DECIMAL(new DecimalType(type.scale(), type.precision())))
                .setConverted_type(ConvertedType.DECIMAL)
                .setPrecision(type.precision())
                .setScale(type.scale());
    }

    private static TimeUnit unit(Unit unit) {
        return switch (unit) {
            case MILLIS -> TimeUnit.MILLIS(new MilliSeconds());
            case MICROS -> TimeUnit.MICROS(new MicroSeconds());
            case NANOS -> TimeUnit.NANOS(new NanoSeconds());
        };
    }

    /** The name of a group's or column's logical or converted type, in lower case; empty if it has none. */
    public static String annotation(SchemaElement element) {
        LogicalType logical = element.getLogicalType();
        // parquet-java sets UNKNOWN beside the converted types that have no logical type, such as INTERVAL.
        if (logical == null || (logical.isSetUNKNOWN() && element.isSetConverted_type())) {
            return element.isSetConverted_type()
                    ? word(element.getConverted_type())
                            .replaceFirst("-(millis|micros)$", "")
                            .replace("utf8", "string")
                    : "";
        } else if (logical.isSetINTEGER()) {
            return (logical.getINTEGER().isIsSigned() ? "int-" : "uint-")
                    + logical.getINTEGER().getBitWidth();
        }
        return logical.isSet() ? word(logical.getSetField()) : "of a newer version of Parquet";
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** The type that holds every value of a stored column. With an unknown annotation, that is its physical type. */
    public static ColumnType.Leaf typeOf(SchemaElement column) {
        LogicalType logical = column.getLogicalType();
        Unit convertedUnit = String.valueOf(column.getConverted_type()).endsWith("MILLIS") ? Unit.MILLIS : Unit.MICROS;
        return switch (annotation(column)) {
            case "unknown" -> Primitive.NULL;
            case "string", "enum", "json" -> Primitive.STRING;
            case "int-8" -> Primitive.INT8;
            case "int-16" -> Primitive.INT16;
            case "uint-32" -> Primitive.INT64;
            case "uint-64" -> new Decimal(20, 0, 0);
            case "float16" -> Primitive.FLOAT;
            case "uuid" -> new Fixed(column.getType_length(), true);
            case "date" -> Primitive.DATE;
            case "decimal" ->
                logical == null
                        ? new Decimal(column.getPrecision(), column.getScale(), 0)
                        : new Decimal(
                                logical.getDECIMAL().getPrecision(),
                                logical.getDECIMAL().getScale(),
                                0);
            case "time" ->
                new Time(
                        logical == null ? convertedUnit : unit(logical.getTIME().getUnit()));
            case "timestamp" ->
                logical == null
                        ? new Timestamp(convertedUnit, true)
                        : new Timestamp(
                                unit(logical.getTIMESTAMP().getUnit()),
                                logical.getTIMESTAMP().isIsAdjustedToUTC());
            default -> physicalType(column);
        };
    }

    private static Unit unit(TimeUnit unit) {
        return Unit.valueOf(unit.getSetField().name());
    }

    private static ColumnType.Leaf physicalType(SchemaElement column) {
        return switch (column.getType()) {
            case BOOLEAN -> Primitive.BOOLEAN;
            case INT32 -> Primitive.INT32;
            case INT64 -> Primitive.INT64;
            // It has room for nanoseconds, but Spark, its main writer, fills it with microseconds.
            case INT96 -> new Timestamp(Unit.MICROS, true);
            case FLOAT -> Primitive.FLOAT;
            case DOUBLE -> Primitive.DOUBLE;
            case BYTE_ARRAY -> Primitive.BINARY;
            case FIXED_LEN_BYTE_ARRAY -> new Fixed(column.getType_length(), false);
        };
    }
}

package io.varve.formats.parquet;

import io.varve.formats.Compression;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import org.apache.avro.Schema;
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

/** The Parquet type for each Avro type that holds no others. Old readers' annotations are set beside the new ones. */
public final class ParquetTypes {
    /** "PAR1", read as a little-endian number. */
    public static final int MAGIC = 0x31524150;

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

    public static SchemaElement describe(SchemaElement column, Schema type) {
        if (Decimals.is(type)) {
            return decimal(column, type);
        }
        return switch (type.getType()) {
            case NULL -> column.setType(Type.INT32).setLogicalType(LogicalType.UNKNOWN(new NullType()));
            case BOOLEAN -> column.setType(Type.BOOLEAN);
            case INT -> int32(column.setType(Type.INT32), type);
            case LONG -> int64(column.setType(Type.INT64), Columns.logicalType(type));
            case FLOAT -> column.setType(Type.FLOAT);
            case DOUBLE -> column.setType(Type.DOUBLE);
            case BYTES -> column.setType(Type.BYTE_ARRAY);
            case STRING, ENUM ->
                column.setType(Type.BYTE_ARRAY)
                        .setLogicalType(LogicalType.STRING(new StringType()))
                        .setConverted_type(ConvertedType.UTF8);
            case FIXED -> fixed(column, type);
            default -> throw new IllegalArgumentException(type.getType() + " holds other types");
        };
    }

    private static SchemaElement fixed(SchemaElement column, Schema type) {
        if (type.getFixedSize() == 0) {
            return column.setType(Type.BYTE_ARRAY);
        }
        if (type.getFixedSize() == 16 && Columns.logicalType(type).equals("uuid")) {
            column.setLogicalType(LogicalType.UUID(new UUIDType()));
        }
        return column.setType(Type.FIXED_LEN_BYTE_ARRAY).setType_length(type.getFixedSize());
    }

    /** Small decimals are whole numbers, which is how Spark writes them and what its fast reader expects. */
    private static SchemaElement decimal(SchemaElement column, Schema type) {
        int precision = Decimals.precision(type);
        int scale = Decimals.scale(type);
        if (precision <= 18) {
            column.setType(precision <= 9 ? Type.INT32 : Type.INT64);
        } else if (type.getType() == Schema.Type.FIXED) {
            fixed(column, type);
        } else {
            column.setType(Type.BYTE_ARRAY);
        }
        return column.setLogicalType(LogicalType.DECIMAL(new DecimalType(scale, precision)))
                .setConverted_type(ConvertedType.DECIMAL)
                .setPrecision(precision)
                .setScale(scale);
    }

    private static SchemaElement int32(SchemaElement column, Schema type) {
        String logical = Columns.logicalType(type);
        String small = type.getProp(Columns.CONNECT_TYPE);
        if (logical.equals("date")) {
            column.setLogicalType(LogicalType.DATE(new DateType())).setConverted_type(ConvertedType.DATE);
        } else if (logical.equals("time-millis")) {
            column.setLogicalType(LogicalType.TIME(new TimeType(false, unit(logical))))
                    .setConverted_type(ConvertedType.TIME_MILLIS);
        } else if ("int8".equals(small) || "int16".equals(small)) {
            byte bits = Byte.parseByte(small.substring("int".length()));
            column.setLogicalType(LogicalType.INTEGER(new IntType(bits, true)))
                    .setConverted_type(bits == 8 ? ConvertedType.INT_8 : ConvertedType.INT_16);
        }
        return column;
    }

    private static SchemaElement int64(SchemaElement column, String logical) {
        if (logical.matches("time-(micros|nanos)")) {
            column.setLogicalType(LogicalType.TIME(new TimeType(false, unit(logical))));
            column.setConverted_type(logical.endsWith("micros") ? ConvertedType.TIME_MICROS : null);
        } else if (logical.matches("(local-)?timestamp-(millis|micros|nanos)")) {
            TimeUnit unit = unit(logical);
            column.setLogicalType(LogicalType.TIMESTAMP(new TimestampType(!logical.startsWith("local"), unit)));
            if (!unit.isSetNANOS()) {
                column.setConverted_type(
                        unit.isSetMILLIS() ? ConvertedType.TIMESTAMP_MILLIS : ConvertedType.TIMESTAMP_MICROS);
            }
        }
        return column;
    }

    private static TimeUnit unit(String logical) {
        if (logical.endsWith("millis")) {
            return TimeUnit.MILLIS(new MilliSeconds());
        }
        return logical.endsWith("micros") ? TimeUnit.MICROS(new MicroSeconds()) : TimeUnit.NANOS(new NanoSeconds());
    }
}

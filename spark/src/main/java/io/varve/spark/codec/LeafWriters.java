package io.varve.spark.codec;

import io.varve.row.BadDataException;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroOutput;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Unit;
import io.varve.spark.codec.ValueWriters.Writer;
import java.math.BigDecimal;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.ByteType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.ShortType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;
import org.jspecify.annotations.Nullable;

/** Writers of primitive and logical types. Each method gives null where the Avro type cannot keep the meaning. */
final class LeafWriters {
    private interface WholeNumber {
        long get(SpecializedGetters from, int index);
    }

    private LeafWriters() {}

    /** Whether a union's branch takes a type as it is, and so goes before those that it would be converted to. */
    static boolean isUsual(DataType type, Schema branch) {
        return switch (branch.getType()) {
            case INT, LONG ->
                LeafReaders.isNumber(ColumnType.of(branch))
                        && (type instanceof LongType) == (branch.getType() == Schema.Type.LONG);
            case FLOAT -> type instanceof FloatType;
            case STRING -> true;
            case BYTES -> type instanceof BinaryType && ColumnType.of(branch) == Primitive.BINARY;
            default -> false;
        };
    }

    static @Nullable Writer of(DataType type, Schema schema) {
        Schema.Type avro = schema.getType();
        if (avro == Schema.Type.RECORD || avro == Schema.Type.ARRAY || avro == Schema.Type.MAP) {
            return null;
        }
        ColumnType target = ColumnType.of(schema);
        if (target instanceof ColumnType.Decimal decimal && !(type instanceof BinaryType)) {
            return decimal(type, schema, decimal);
        } else if (type instanceof BooleanType) {
            return avro == Schema.Type.BOOLEAN ? (from, i, out) -> out.writeBoolean(from.getBoolean(i)) : null;
        } else if (type instanceof FloatType && avro == Schema.Type.FLOAT) {
            return (from, i, out) -> out.writeFloat(from.getFloat(i));
        } else if (type instanceof FloatType) {
            return avro == Schema.Type.DOUBLE ? (from, i, out) -> out.writeDouble(from.getFloat(i)) : null;
        } else if (type instanceof DoubleType) {
            return avro == Schema.Type.DOUBLE ? (from, i, out) -> out.writeDouble(from.getDouble(i)) : null;
        } else if (type instanceof StringType) {
            return text(schema);
        } else if (type instanceof BinaryType) {
            return binary(schema);
        } else if (type instanceof DateType) {
            return target == Primitive.DATE ? (from, i, out) -> out.writeLong(from.getInt(i)) : null;
        } else if (type instanceof TimestampType || type instanceof TimestampNTZType) {
            return target instanceof Timestamp timestamp ? timestamp(timestamp.unit()) : null;
        }
        WholeNumber number = wholeNumber(type);
        return number == null ? null : whole(number, avro);
    }

    private static @Nullable WholeNumber wholeNumber(DataType type) {
        if (type instanceof ByteType) {
            return SpecializedGetters::getByte;
        } else if (type instanceof ShortType) {
            return SpecializedGetters::getShort;
        } else if (type instanceof IntegerType) {
            return SpecializedGetters::getInt;
        }
        return type instanceof LongType ? SpecializedGetters::getLong : null;
    }

    private static @Nullable Writer whole(WholeNumber number, Schema.Type avro) {
        return switch (avro) {
            case LONG -> (from, i, out) -> out.writeLong(number.get(from, i));
            case DOUBLE -> (from, i, out) -> out.writeDouble((double) number.get(from, i));
            case INT ->
                (from, i, out) -> {
                    long value = number.get(from, i);
                    if (value != (int) value) {
                        throw new BadDataException(value + " does not fit an int");
                    }
                    out.writeLong(value);
                };
            default -> null;
        };
    }

    private static Writer timestamp(Unit unit) {
        return switch (unit) {
            case MILLIS -> (from, i, out) -> out.writeLong(Math.floorDiv(from.getLong(i), 1000));
            case MICROS -> (from, i, out) -> out.writeLong(from.getLong(i));
            case NANOS ->
                (from, i, out) -> {
                    long micros = from.getLong(i);
                    if (micros > Long.MAX_VALUE / 1000 || micros < Long.MIN_VALUE / 1000) {
                        throw new BadDataException("the timestamp is out of range for nanoseconds");
                    }
                    out.writeLong(micros * 1000);
                };
        };
    }

    private static @Nullable Writer text(Schema schema) {
        return switch (schema.getType()) {
            case STRING ->
                (from, i, out) -> out.writeBytes(from.getUTF8String(i).getBytes());
            case ENUM ->
                (from, i, out) -> {
                    String symbol = from.getUTF8String(i).toString();
                    if (!schema.hasEnumSymbol(symbol)) {
                        throw new BadDataException("the value is none of " + schema.getEnumSymbols());
                    }
                    out.writeLong(schema.getEnumOrdinal(symbol));
                };
            default -> null;
        };
    }

    private static @Nullable Writer binary(Schema schema) {
        return switch (schema.getType()) {
            case BYTES -> (from, i, out) -> out.writeBytes(from.getBinary(i));
            case FIXED ->
                (from, i, out) -> {
                    byte[] bytes = from.getBinary(i);
                    if (bytes.length != schema.getFixedSize()) {
                        throw new BadDataException(
                                bytes.length + " bytes do not fit a fixed of " + schema.getFixedSize());
                    }
                    out.writeFixed(bytes);
                };
            default -> null;
        };
    }

    /** Takes text too, since that is what a decimal past 38 digits is read as. */
    private static @Nullable Writer decimal(DataType type, Schema schema, ColumnType.Decimal decimal) {
        if (type instanceof DecimalType own) {
            return (from, i, out) ->
                    write(from.getDecimal(i, own.precision(), own.scale()).toJavaBigDecimal(), schema, decimal, out);
        }
        if (type instanceof StringType) {
            return (from, i, out) -> write(parse(from.getUTF8String(i).toString()), schema, decimal, out);
        }
        WholeNumber number = wholeNumber(type);
        return number == null
                ? null
                : (from, i, out) -> write(BigDecimal.valueOf(number.get(from, i)), schema, decimal, out);
    }

    /** Takes no exponent, by which a short text could stand for a vast number. */
    private static BigDecimal parse(String text) {
        if (!text.matches("[-+]?[0-9]+(\\.[0-9]*)?")) {
            throw new BadDataException("the text is not a plain decimal number");
        }
        return new BigDecimal(text);
    }

    private static void write(BigDecimal value, Schema schema, ColumnType.Decimal type, AvroOutput out) {
        Decimals.write(LeafReaders.exactly(value, type).unscaledValue(), schema, out);
    }
}

package io.varve.spark.codec;

import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Timestamp;
import java.math.BigDecimal;
import java.math.BigInteger;
import org.apache.avro.Schema;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Readers of primitive and logical types. Each method gives null where the reader's type would change the meaning. */
final class LeafReaders {
    private LeafReaders() {}

    /** {@code text} reads a string. */
    static @Nullable ValueReader of(Schema writer, Schema reader, ValueReader text) {
        Schema.Type from = writer.getType();
        boolean integral = from == Schema.Type.INT || from == Schema.Type.LONG;
        boolean sized = from == Schema.Type.STRING || from == Schema.Type.BYTES;
        return switch (reader.getType()) {
            case BOOLEAN -> from == Schema.Type.BOOLEAN ? AvroInput::readBoolean : null;
            case INT ->
                from == Schema.Type.INT && agree(ColumnType.of(writer), ColumnType.of(reader))
                        ? AvroInput::readInt
                        : null;
            case LONG -> integral ? longs(ColumnType.of(writer), ColumnType.of(reader)) : null;
            case FLOAT ->
                from == Schema.Type.FLOAT ? AvroInput::readFloat : integral ? in -> (float) in.readLong() : null;
            case DOUBLE ->
                from == Schema.Type.DOUBLE
                        ? AvroInput::readDouble
                        : from == Schema.Type.FLOAT
                                ? in -> (double) in.readFloat()
                                : integral ? in -> (double) in.readLong() : null;
            case STRING -> from == Schema.Type.ENUM ? symbols(writer, writer) : sized ? text : null;
            case ENUM -> from == Schema.Type.ENUM ? symbols(writer, reader) : null;
            case BYTES -> sized || from == Schema.Type.FIXED ? binary(writer, reader) : null;
            case FIXED ->
                from == Schema.Type.FIXED && writer.getFixedSize() == reader.getFixedSize()
                        ? binary(writer, reader)
                        : null;
            default -> null;
        };
    }

    /** A view of the record's own bytes, which must be UTF-8. Spark copies it where it keeps it. */
    static UTF8String checkedText(AvroInput in) {
        int start = in.skipString();
        return UTF8String.fromBytes(in.bytes(), start, in.position() - start);
    }

    /** The same for any bytes, as Spark's own readers take them from a file. */
    static UTF8String text(AvroInput in) {
        int length = in.readLength();
        return UTF8String.fromBytes(in.bytes(), in.skip(length), length);
    }

    /** Whether an int or a long is a number, and not a date or a time. */
    static boolean isNumber(ColumnType type) {
        return type instanceof Primitive && type != Primitive.DATE;
    }

    private static boolean agree(ColumnType writer, ColumnType reader) {
        return isNumber(writer) || isNumber(reader) || writer.equals(reader);
    }

    /** Spark's timestamps are microseconds, whichever unit the writer used. */
    private static @Nullable ValueReader longs(ColumnType writer, ColumnType reader) {
        if (!(reader instanceof Timestamp) || SparkTypes.isTimeAsNumber(reader)) {
            return agree(writer, reader) ? AvroInput::readLong : null;
        }
        if (!((isNumber(writer) ? reader : writer) instanceof Timestamp written)) {
            return null;
        }
        return switch (written.unit()) {
            case MILLIS -> in -> SparkTypes.micros(in.readLong());
            case MICROS -> AvroInput::readLong;
            case NANOS -> in -> Math.floorDiv(in.readLong(), 1000);
        };
    }

    private static ValueReader symbols(Schema writer, Schema reader) {
        @Nullable
        UTF8String[] symbols = writer.getEnumSymbols().stream()
                .map(symbol -> UTF8String.fromString(reader.hasEnumSymbol(symbol) ? symbol : reader.getEnumDefault()))
                .toArray(UTF8String[]::new);
        return in -> {
            int index = in.readIndex(symbols.length);
            if (symbols[index] == null) {
                throw new BadDataException("the reader's enum has no symbol "
                        + writer.getEnumSymbols().get(index));
            }
            return symbols[index];
        };
    }

    private static ValueReader binary(Schema writer, Schema reader) {
        int size = writer.getType() == Schema.Type.FIXED ? writer.getFixedSize() : -1;
        if (!(ColumnType.of(reader) instanceof ColumnType.Decimal wanted)) {
            return in -> in.readFixed(size < 0 ? in.readLength() : size);
        }
        int scale = writer.getObjectProp("scale") instanceof Integer own
                ? own
                : ColumnType.of(writer) instanceof ColumnType.Decimal ? 0 : wanted.scale();
        if (Math.abs((long) scale - wanted.scale()) > Short.MAX_VALUE) {
            return ValueReader.failing("a decimal's scale of " + scale + " is too far from the reader's");
        }
        return in -> {
            int length = size < 0 ? in.readLength() : size;
            if (length == 0) {
                throw new BadDataException("a decimal has no bytes");
            }
            BigDecimal value =
                    exactly(new BigDecimal(new BigInteger(in.bytes(), in.skip(length), length), scale), wanted);
            return !wanted.fitsSql()
                    ? UTF8String.fromString(value.toPlainString())
                    : Decimal.apply(value, wanted.precision(), wanted.scale());
        };
    }

    /** The value at the type's scale, if it fits with no rounding. */
    static BigDecimal exactly(BigDecimal value, ColumnType.Decimal type) {
        try {
            BigDecimal scaled = value.setScale(type.scale());
            if (scaled.precision() > type.precision()) {
                throw doesNotFit(type);
            }
            return scaled;
        } catch (ArithmeticException needsRounding) {
            throw doesNotFit(type);
        }
    }

    private static BadDataException doesNotFit(ColumnType.Decimal type) {
        return new BadDataException("the value does not fit " + type.avroName());
    }
}

package io.varve.spark.avro;

import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import io.varve.spark.data.SparkTypes;
import java.math.BigDecimal;
import java.math.BigInteger;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Readers of primitive and logical types. Each method gives null where the reader's type would change the meaning. */
final class LeafReaders {
    private LeafReaders() {}

    static @Nullable ValueReader of(Schema writer, Schema reader) {
        Schema.Type from = writer.getType();
        boolean integral = from == Schema.Type.INT || from == Schema.Type.LONG;
        boolean sized = from == Schema.Type.STRING || from == Schema.Type.BYTES;
        return switch (reader.getType()) {
            case BOOLEAN -> from == Schema.Type.BOOLEAN ? AvroInput::readBoolean : null;
            case INT -> from == Schema.Type.INT && agree(writer, reader) ? AvroInput::readInt : null;
            case LONG -> integral ? longs(writer, reader) : null;
            case FLOAT ->
                from == Schema.Type.FLOAT ? AvroInput::readFloat : integral ? in -> (float) in.readLong() : null;
            case DOUBLE ->
                from == Schema.Type.DOUBLE
                        ? AvroInput::readDouble
                        : from == Schema.Type.FLOAT
                                ? in -> (double) in.readFloat()
                                : integral ? in -> (double) in.readLong() : null;
            case STRING -> from == Schema.Type.ENUM ? symbols(writer, writer) : sized ? LeafReaders::text : null;
            case ENUM -> from == Schema.Type.ENUM ? symbols(writer, reader) : null;
            case BYTES -> sized || from == Schema.Type.FIXED ? binary(writer, reader) : null;
            case FIXED ->
                from == Schema.Type.FIXED && writer.getFixedSize() == reader.getFixedSize()
                        ? binary(writer, reader)
                        : null;
            default -> null;
        };
    }

    /** A view of the record's own bytes. Spark copies it where it keeps it. */
    static UTF8String text(AvroInput in) {
        int start = in.skipString();
        return UTF8String.fromBytes(in.bytes(), start, in.position() - start);
    }

    static String logical(Schema schema) {
        return schema.getLogicalType() == null ? "" : schema.getLogicalType().getName();
    }

    private static boolean agree(Schema writer, Schema reader) {
        return logical(writer).isEmpty()
                || logical(reader).isEmpty()
                || logical(writer).equals(logical(reader));
    }

    /** Spark's timestamps are microseconds, whichever unit the writer used. */
    private static @Nullable ValueReader longs(Schema writer, Schema reader) {
        if (!logical(reader).matches(".*timestamp-(millis|micros)")) {
            return agree(writer, reader) ? AvroInput::readLong : null;
        }
        String unit = logical(writer).isEmpty() ? logical(reader) : logical(writer);
        if (unit.endsWith("timestamp-millis")) {
            return in -> SparkTypes.micros(in.readLong());
        }
        if (unit.endsWith("timestamp-nanos")) {
            return in -> Math.floorDiv(in.readLong(), 1000);
        }
        return unit.endsWith("timestamp-micros") ? AvroInput::readLong : null;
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
        if (!(reader.getLogicalType() instanceof LogicalTypes.Decimal wanted)) {
            return in -> in.readFixed(size < 0 ? in.readLength() : size);
        }
        int scale = writer.getObjectProp("scale") instanceof Integer own
                ? own
                : logical(writer).equals("decimal") ? 0 : wanted.getScale();
        if (Math.abs((long) scale - wanted.getScale()) > Short.MAX_VALUE) {
            return ValueReader.failing("a decimal's scale of " + scale + " is too far from the reader's");
        }
        return in -> {
            int length = size < 0 ? in.readLength() : size;
            if (length == 0) {
                throw new BadDataException("a decimal has no bytes");
            }
            BigDecimal value =
                    exactly(new BigDecimal(new BigInteger(in.bytes(), in.skip(length), length), scale), wanted);
            return wanted.getPrecision() > DecimalType.MAX_PRECISION()
                    ? UTF8String.fromString(value.toPlainString())
                    : Decimal.apply(value, wanted.getPrecision(), wanted.getScale());
        };
    }

    /** The value at the type's scale, if it fits with no rounding. */
    static BigDecimal exactly(BigDecimal value, LogicalTypes.Decimal type) {
        try {
            BigDecimal scaled = value.setScale(type.getScale());
            if (scaled.precision() > type.getPrecision()) {
                throw doesNotFit(type);
            }
            return scaled;
        } catch (ArithmeticException needsRounding) {
            throw doesNotFit(type);
        }
    }

    private static BadDataException doesNotFit(LogicalTypes.Decimal type) {
        return new BadDataException(
                "the value does not fit decimal(" + type.getPrecision() + "," + type.getScale() + ")");
    }
}

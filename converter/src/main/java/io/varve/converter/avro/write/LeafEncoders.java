package io.varve.converter.avro.write;

import io.varve.converter.avro.write.ValueEncoder.Present;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.converter.struct.StructFields;
import io.varve.row.BadDataException;
import java.math.BigDecimal;
import java.util.Date;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/** Encoders of primitive and logical types. Each method gives null if the Avro type cannot keep the meaning. */
// Avro and Connect each have a Schema, so only one's Type can be qualified briefly.
// Connect's times are Dates.
@SuppressWarnings({"BadImport", "JavaUtilDate"})
final class LeafEncoders {
    private LeafEncoders() {}

    static @Nullable Present of(Schema schema, org.apache.avro.Schema avro) {
        String logical = avro.getProp(Conventions.LOGICAL_TYPE);
        Type type = avro.getType();
        if (Decimal.LOGICAL_NAME.equals(schema.name())) {
            return type == Type.BYTES || type == Type.FIXED ? decimal(schema, avro) : null;
        }
        if (Conventions.avroLogicalType(schema.name()) != null) {
            return type == Type.INT || type == Type.LONG ? temporal(schema, type, logical) : null;
        }
        String ownLogical = Conventions.parameters(schema).get(SchemaParameters.LOGICAL_TYPE);
        if (logical != null && ownLogical != null && !logical.equals(ownLogical)) {
            return null;
        }
        return switch (schema.type()) {
            case BOOLEAN -> type == Type.BOOLEAN ? (value, out, depth) -> out.writeBoolean((Boolean) value) : null;
            case INT8 -> number(Byte.class, type, Type.INT);
            case INT16 -> number(Short.class, type, Type.INT);
            case INT32 -> number(Integer.class, type, Type.INT);
            case INT64 -> number(Long.class, type, Type.LONG);
            case FLOAT32 -> number(Float.class, type, Type.FLOAT);
            case FLOAT64 -> number(Double.class, type, Type.DOUBLE);
            case STRING -> text(avro);
            case BYTES -> binary(avro);
            default -> null;
        };
    }

    /** Avro widens int to long to float to double, which is also the order of its enum. */
    private static @Nullable Present number(Class<? extends Number> own, Type type, Type narrowest) {
        if (type.compareTo(narrowest) < 0) {
            return null;
        }
        return switch (type) {
            case INT, LONG ->
                (value, out, depth) -> out.writeLong(own.cast(value).longValue());
            case FLOAT -> (value, out, depth) -> out.writeFloat(own.cast(value).floatValue());
            case DOUBLE ->
                (value, out, depth) -> out.writeDouble(own.cast(value).doubleValue());
            default -> null;
        };
    }

    private static @Nullable Present text(org.apache.avro.Schema avro) {
        return switch (avro.getType()) {
            case STRING, BYTES -> (value, out, depth) -> out.writeString((String) value);
            case ENUM ->
                (value, out, depth) -> {
                    if (!avro.hasEnumSymbol((String) value)) {
                        throw new BadDataException("the value is not a symbol of the enum " + avro.getFullName());
                    }
                    out.writeLong(avro.getEnumOrdinal((String) value));
                };
            default -> null;
        };
    }

    private static @Nullable Present binary(org.apache.avro.Schema avro) {
        return switch (avro.getType()) {
            case BYTES -> (value, out, depth) -> out.writeBytes(StructFields.bytes(value));
            case FIXED ->
                (value, out, depth) -> {
                    byte[] bytes = StructFields.bytes(value);
                    if (bytes.length != avro.getFixedSize()) {
                        throw new BadDataException(
                                bytes.length + " bytes do not fit a fixed of " + avro.getFixedSize());
                    }
                    out.writeFixed(bytes);
                };
            default -> null;
        };
    }

    private static Present decimal(Schema schema, org.apache.avro.Schema avro) {
        Integer declared = Conventions.scale(avro);
        int own = Integer.parseInt(Conventions.parameters(schema).getOrDefault(Decimal.SCALE_FIELD, "0"));
        int scale = declared != null ? declared : "decimal".equals(avro.getProp(Conventions.LOGICAL_TYPE)) ? 0 : own;
        return (value, out, depth) -> {
            byte[] unscaled;
            try {
                unscaled = ((BigDecimal) value).setScale(scale).unscaledValue().toByteArray();
            } catch (ArithmeticException e) {
                throw new BadDataException("a decimal would have to be rounded to fit the scale of " + scale, e);
            }
            if (avro.getType() == Type.FIXED) {
                out.writeSignExtended(unscaled, avro.getFixedSize());
            } else {
                out.writeBytes(unscaled);
            }
        };
    }

    private static @Nullable Present temporal(Schema schema, Type type, @Nullable String logical) {
        String target = logical == null ? String.valueOf(Conventions.avroLogicalType(schema.name())) : logical;
        long perMilli = target.endsWith("-micros") ? 1_000 : target.endsWith("-nanos") ? 1_000_000 : 1;
        if (Timestamp.LOGICAL_NAME.equals(schema.name())) {
            return type == Type.LONG && target.contains("timestamp-")
                    ? (value, out, depth) -> out.writeLong(scaled(((Date) value).getTime(), perMilli))
                    : null;
        }
        if (Time.LOGICAL_NAME.equals(schema.name())) {
            return target.startsWith("time-")
                    ? (value, out, depth) -> out.writeLong(timeOfDay(((Date) value).getTime()) * perMilli)
                    : null;
        }
        return target.equals("date") ? (value, out, depth) -> out.writeLong(days(((Date) value).getTime())) : null;
    }

    private static long scaled(long millis, long perMilli) {
        try {
            return Math.multiplyExact(millis, perMilli);
        } catch (ArithmeticException e) {
            throw new BadDataException("a timestamp is out of its Avro type's range", e);
        }
    }

    private static long timeOfDay(long millis) {
        if (millis < 0 || millis > Conventions.MILLIS_PER_DAY) {
            throw new BadDataException("a Time has a date part");
        }
        return millis;
    }

    private static int days(long millis) {
        long days = millis / Conventions.MILLIS_PER_DAY;
        if (millis % Conventions.MILLIS_PER_DAY != 0 || days != (int) days) {
            throw new BadDataException("a Date has a time of day, or is out of range");
        }
        return (int) days;
    }
}

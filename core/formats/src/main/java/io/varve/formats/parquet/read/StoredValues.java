package io.varve.formats.parquet.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.formats.UnsupportedFileException;
import io.varve.row.AvroNames;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.binary.Bytes;
import java.io.IOException;
import java.math.BigInteger;
import java.util.Locale;
import java.util.Set;
import org.apache.avro.LogicalType;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.parquet.format.SchemaElement;
import org.jspecify.annotations.Nullable;

/** The Avro type of a file's column, and how its values are written as that type. */
final class StoredValues {
    private static final long JULIAN_DAY_OF_EPOCH = 2_440_588;
    private static final long DAY_SECONDS = 86_400;
    private static final long NANOS = 1_000_000_000;

    /** Appends a value that is given as {@link PageValues} holds it. */
    private interface Conversion {
        void write(long value, byte[] data, Bytes out) throws IOException;
    }

    private final int position;
    private final SchemaElement column;
    private final @Nullable Schema hint;

    /** The column's annotation, old or new, named as Avro's logical types are. */
    private final String meaning;

    private StoredValues(StoredField field, @Nullable Schema hint) {
        this.position = field.column();
        this.column = field.element();
        this.hint = hint;
        this.meaning = meaning(column);
    }

    static Assembly of(StoredField field, @Nullable Schema hint, Set<String> typeNames) {
        return new StoredValues(field, hint).compile(typeNames);
    }

    /** A group's or column's annotation, old or new; empty if it has none. */
    static String meaning(SchemaElement column) {
        var logical = column.getLogicalType();
        if (logical != null && logical.isSetTIMESTAMP()) {
            var timestamp = logical.getTIMESTAMP();
            return (timestamp.isIsAdjustedToUTC() ? "timestamp-" : "local-timestamp-")
                    + word(timestamp.getUnit().getSetField());
        }
        if (logical != null && logical.isSetTIME()) {
            return "time-" + word(logical.getTIME().getUnit().getSetField());
        }
        if (logical != null && logical.isSetINTEGER()) {
            return (logical.getINTEGER().isIsSigned() ? "int-" : "uint-")
                    + logical.getINTEGER().getBitWidth();
        }
        // parquet-java sets UNKNOWN beside the old annotations that have no new form, such as INTERVAL.
        if (logical != null && !(logical.isSetUNKNOWN() && column.isSetConverted_type())) {
            return logical.isSet() ? word(logical.getSetField()) : "of a newer version of Parquet";
        }
        return column.isSetConverted_type() ? word(column.getConverted_type()) : "";
    }

    private static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private Assembly compile(Set<String> typeNames) {
        if (meaning.equals("unknown")) {
            return new Assembly(Schema.create(Schema.Type.NULL), (columns, out) -> columns[position].advance());
        }
        if (meaning.equals("decimal") || meaning.equals("uint-64")) {
            return decimal();
        }
        return switch (column.getType()) {
            case BOOLEAN -> as(type(Schema.Type.BOOLEAN, ""), (value, data, out) -> out.write((int) value));
            case FLOAT -> as(type(Schema.Type.FLOAT, ""), (value, data, out) -> out.writeInt((int) value));
            case DOUBLE -> as(type(Schema.Type.DOUBLE, ""), (value, data, out) -> out.writeLong(value));
            case INT32 -> int32();
            case INT64 -> int64();
            case INT96 -> int96();
            case BYTE_ARRAY -> binary();
            case FIXED_LEN_BYTE_ARRAY -> meaning.equals("float16") ? float16() : fixed(typeNames);
        };
    }

    private Assembly as(Schema type, Conversion conversion) {
        int at = position;
        return new Assembly(type, (columns, out) -> {
            ColumnReader reader = columns[at];
            conversion.write(reader.value(), reader.data(), out);
            reader.advance();
        });
    }

    /** The hint, with all its properties, if it is this type. */
    private Schema type(Schema.Type type, String logical) {
        if (hint != null
                && hint.getType() == type
                && !Decimals.is(hint)
                && (Columns.logicalType(hint).equals(logical) || (logical.isEmpty() && !isTemporal(hintMeaning())))) {
            return hint;
        }
        Schema fresh = Schema.create(type);
        if (!logical.isEmpty()) {
            fresh.addProp("logicalType", logical);
            LogicalType known = LogicalTypes.fromSchemaIgnoreInvalid(fresh);
            return known == null ? fresh : known.addToSchema(fresh);
        }
        if (meaning.equals("int-8") || meaning.equals("int-16")) {
            fresh.addProp(Columns.CONNECT_TYPE, meaning.replace("-", ""));
        }
        return fresh;
    }

    private String hintMeaning() {
        return hint == null ? "" : Columns.logicalType(hint);
    }

    private static boolean isTemporal(String logical) {
        return logical.matches("date|(time|(local-)?timestamp)-(millis|micros|nanos)");
    }

    private static long perSecond(String logical) {
        return logical.endsWith("millis") ? 1_000 : logical.endsWith("micros") ? 1_000_000 : NANOS;
    }

    @SuppressWarnings("UnnecessaryLongToIntConversion") // The cast restores the sign of a 32-bit value.
    private Assembly int32() {
        if (meaning.equals("uint-32")) {
            return as(type(Schema.Type.LONG, ""), (value, data, out) -> out.writeZigZag(value & 0xFFFFFFFFL));
        }
        return as(
                type(Schema.Type.INT, isTemporal(meaning) ? meaning : ""),
                (value, data, out) -> out.writeZigZag((int) value));
    }

    private Assembly int64() {
        String wanted = hintMeaning();
        if (meaning.contains("timestamp-") && wanted.contains("timestamp-") && !wanted.equals(meaning)) {
            long from = perSecond(meaning);
            long to = perSecond(wanted);
            return as(type(Schema.Type.LONG, wanted), (value, data, out) -> out.writeZigZag(rescale(value, from, to)));
        }
        return as(
                type(Schema.Type.LONG, isTemporal(meaning) ? meaning : ""),
                (value, data, out) -> out.writeZigZag(value));
    }

    /** Nanoseconds of the day, then a Julian day. Spark's hold microseconds, which is the unit without a hint. */
    private Assembly int96() {
        String wanted = hintMeaning().contains("timestamp-") ? hintMeaning() : "timestamp-micros";
        long unit = perSecond(wanted);
        return as(type(Schema.Type.LONG, wanted), (value, data, out) -> {
            int start = PageValues.start(value);
            long days = Bytes.intAt(data, start + Long.BYTES) - JULIAN_DAY_OF_EPOCH;
            long ofDay = rescale(Bytes.longAt(data, start), NANOS, unit);
            try {
                out.writeZigZag(Math.addExact(Math.multiplyExact(days, DAY_SECONDS * unit), ofDay));
            } catch (ArithmeticException e) {
                throw outOfRange();
            }
        });
    }

    private long rescale(long value, long from, long to) throws IOException {
        if (value == Long.MAX_VALUE || value == -Long.MAX_VALUE) {
            return value;
        }
        if (to >= from) {
            try {
                return Math.multiplyExact(value, to / from);
            } catch (ArithmeticException e) {
                throw outOfRange();
            }
        }
        if (value % (from / to) != 0) {
            throw new UnsupportedFileException(
                    "its column '" + column.getName() + "' holds a time that is finer than the table's unit");
        }
        return value / (from / to);
    }

    private UnsupportedFileException outOfRange() {
        return new UnsupportedFileException("its column '" + column.getName()
                + "' holds a time that is too far from 1970 for 64 bits of the table's unit");
    }

    /** Every half-precision number is also a float. It has a sign, five bits of exponent and ten of fraction. */
    private Assembly float16() {
        return as(type(Schema.Type.FLOAT, ""), (value, data, out) -> {
            int start = PageValues.start(value);
            int bits = (data[start] & 0xFF) | (data[start + 1] << 8);
            int exponent = (bits >> 10) & 0x1F;
            int fraction = bits & 0x3FF;
            float magnitude = switch (exponent) {
                case 0 -> Math.scalb((float) fraction, -24);
                case 0x1F -> fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
                default -> Math.scalb((float) (0x400 | fraction), exponent - 25);
            };
            out.writeInt(Float.floatToRawIntBits(bits < 0 ? -magnitude : magnitude));
        });
    }

    private Assembly binary() {
        Schema wanted = hint;
        if (wanted != null && wanted.getType() == Schema.Type.ENUM) {
            return as(wanted, (value, data, out) -> {
                String symbol = new String(data, PageValues.start(value), (int) value, UTF_8);
                if (!wanted.hasEnumSymbol(symbol)) {
                    throw new UnsupportedFileException("its column '" + column.getName()
                            + "' holds text that is not a symbol of the table's enum");
                }
                out.writeZigZag(wanted.getEnumOrdinal(symbol));
            });
        }
        if (wanted != null && wanted.getType() == Schema.Type.FIXED && wanted.getFixedSize() == 0) {
            return as(wanted, (value, data, out) -> {});
        }
        return as(
                type(meaning.matches("string|utf8|enum|json") ? Schema.Type.STRING : Schema.Type.BYTES, ""),
                (value, data, out) -> out.writeSized(data, PageValues.start(value), (int) value));
    }

    private Assembly fixed(Set<String> typeNames) {
        int size = column.getType_length();
        Schema type = hint;
        if (type == null || type.getType() != Schema.Type.FIXED || type.getFixedSize() != size || Decimals.is(type)) {
            type = Schema.createFixed(AvroNames.unique("io_varve_Fixed", typeNames), null, null, size);
            if (meaning.equals("uuid")) {
                LogicalTypes.uuid().addToSchema(type);
            }
        }
        return as(type, (value, data, out) -> out.write(data, PageValues.start(value), size));
    }

    @SuppressWarnings("UnnecessaryLongToIntConversion") // The cast restores the sign of a 32-bit value.
    private Assembly decimal() {
        boolean unsigned = meaning.equals("uint-64");
        var logical = unsigned || !column.isSetLogicalType()
                ? null
                : column.getLogicalType().getDECIMAL();
        int precision = unsigned ? 20 : logical == null ? column.getPrecision() : logical.getPrecision();
        int scale = logical == null ? column.getScale() : logical.getScale();
        Schema type = hint != null
                        && Decimals.is(hint)
                        && Decimals.precision(hint) == precision
                        && Decimals.scale(hint) == scale
                ? hint
                : LogicalTypes.decimal(precision, scale).addToSchema(Schema.create(Schema.Type.BYTES));
        int size = type.getType() == Schema.Type.FIXED ? type.getFixedSize() : 0;
        if (unsigned) {
            return as(
                    type,
                    (value, data, out) -> Decimals.write(new BigInteger(Long.toUnsignedString(value)), type, out));
        }
        return as(
                type,
                switch (column.getType()) {
                    case INT32 -> (value, data, out) -> Decimals.write((int) value, size, out);
                    case INT64 -> (value, data, out) -> Decimals.write(value, size, out);
                    default ->
                        (value, data, out) -> {
                            int start = PageValues.start(value);
                            if (size == 0) {
                                out.writeSized(data, start, (int) value);
                            } else {
                                Decimals.write(Decimals.unscaled(data, start, start + (int) value), type, out);
                            }
                        };
                });
    }
}

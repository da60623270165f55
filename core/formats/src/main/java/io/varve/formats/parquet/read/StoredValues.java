package io.varve.formats.parquet.read;

import io.varve.formats.UnsupportedFileException;
import io.varve.formats.parquet.ParquetTypes;
import io.varve.row.AvroNames;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroOutput;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Decimal;
import io.varve.row.type.ColumnType.Fixed;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Unit;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Set;
import org.apache.avro.LogicalType;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.apache.parquet.io.api.Binary;
import org.jspecify.annotations.Nullable;

/** The type that a file's column is read as, and how its values become Avro binary of that type. */
final class StoredValues {
    private static final long JULIAN_DAY_OF_EPOCH = 2_440_588;
    private static final long DAY_SECONDS = 86_400;
    private static final Set<Schema.Type> NESTED =
            Set.of(Schema.Type.RECORD, Schema.Type.ARRAY, Schema.Type.MAP, Schema.Type.UNION);

    private interface ValueConverter {
        void write(ColumnReader value, AvroOutput out) throws IOException;
    }

    private final SchemaElement column;
    private final ColumnType.Leaf stored;
    private final ColumnType.Leaf type;
    private final Schema schema;

    private StoredValues(SchemaElement column, @Nullable Schema hint, Set<String> typeNames) {
        this.column = column;
        this.stored = ParquetTypes.typeOf(column);
        if (hint != null && !NESTED.contains(hint.getType()) && fits(stored, ColumnType.of(hint))) {
            type = (ColumnType.Leaf) ColumnType.of(hint);
            schema = hint;
        } else {
            type = stored;
            schema = schemaOf(stored, typeNames);
        }
    }

    /** @param hint is the type that comes out, with all its properties, if the column's values fit it */
    static Assembly of(StoredField field, @Nullable Schema hint, Set<String> typeNames) {
        StoredValues values = new StoredValues(field.element(), hint, typeNames);
        int position = field.column();
        if (values.type == Primitive.NULL) {
            return new Assembly(values.schema, (columns, out) -> columns[position].advance());
        }
        ValueConverter conversion = values.conversion();
        return new Assembly(values.schema, (columns, out) -> {
            ColumnCursor cursor = columns[position];
            conversion.write(cursor.value(), out);
            cursor.advance();
        });
    }

    /** Whether the two differ only in what Parquet does not record, or in the unit of a timestamp. */
    private static boolean fits(ColumnType.Leaf stored, ColumnType wanted) {
        if (wanted instanceof Decimal decimal) {
            return stored.equals(new Decimal(decimal.precision(), decimal.scale(), 0));
        } else if (wanted instanceof Fixed fixed) {
            return fixed.size() == 0
                    ? stored == Primitive.BINARY
                    : stored instanceof Fixed other && other.size() == fixed.size();
        }
        return stored.equals(wanted)
                || (stored instanceof Timestamp && wanted instanceof Timestamp)
                || (stored == Primitive.STRING && wanted == Primitive.UUID)
                || ((stored == Primitive.STRING || stored == Primitive.BINARY) && wanted == Primitive.ENUM);
    }

    private static Schema schemaOf(ColumnType.Leaf type, Set<String> typeNames) {
        if (type instanceof Decimal decimal) {
            return LogicalTypes.decimal(decimal.precision(), decimal.scale())
                    .addToSchema(Schema.create(Schema.Type.BYTES));
        } else if (type instanceof Fixed fixed) {
            Schema bytes = Schema.createFixed(AvroNames.unique("io_varve_Fixed", typeNames), null, null, fixed.size());
            return fixed.uuid() ? LogicalTypes.uuid().addToSchema(bytes) : bytes;
        } else if (type == Primitive.DATE || type instanceof Time || type instanceof Timestamp) {
            boolean small = type == Primitive.DATE || type.equals(new Time(Unit.MILLIS));
            Schema number = Schema.create(small ? Schema.Type.INT : Schema.Type.LONG);
            number.addProp(LogicalType.LOGICAL_TYPE_PROP, type.avroName());
            LogicalType known = LogicalTypes.fromSchemaIgnoreInvalid(number);
            return known == null ? number : known.addToSchema(number);
        }
        Schema plain = new Schema.Parser().parse('"' + type.avroName() + '"');
        if (type == Primitive.INT8 || type == Primitive.INT16) {
            plain.addProp(Columns.CONNECT_TYPE, type == Primitive.INT8 ? "int8" : "int16");
        }
        return plain;
    }

    private ValueConverter conversion() {
        if (type instanceof Decimal decimal) {
            return decimal(decimal.fixedSize());
        } else if (type instanceof Timestamp wanted && stored instanceof Timestamp own) {
            return timestamp(own.unit().perSecond(), wanted.unit().perSecond());
        }
        return switch (column.getType()) {
            case BOOLEAN -> (value, out) -> out.write(value.getBoolean() ? 1 : 0);
            case INT32 ->
                type == Primitive.INT64
                        ? (value, out) -> out.writeLong(Integer.toUnsignedLong(value.getInteger()))
                        : (value, out) -> out.writeLong(value.getInteger());
            case INT64 -> (value, out) -> out.writeLong(value.getLong());
            case FLOAT -> (value, out) -> out.writeFloat(value.getFloat());
            case DOUBLE -> (value, out) -> out.writeDouble(value.getDouble());
            default -> bytes();
        };
    }

    private ValueConverter bytes() {
        if (type == Primitive.FLOAT) {
            return (value, out) -> out.writeIntLE(
                    Float.floatToRawIntBits(float16(value.getBinary().get2BytesLittleEndian())));
        } else if (type == Primitive.ENUM) {
            return (value, out) -> {
                String symbol = value.getBinary().toStringUsingUTF8();
                if (!schema.hasEnumSymbol(symbol)) {
                    throw unsupported("text that is not a symbol of the table's enum");
                }
                out.writeLong(schema.getEnumOrdinal(symbol));
            };
        }
        return type instanceof Fixed ? (value, out) -> value.getBinary().writeTo(out) : StoredValues::writeBytes;
    }

    private static void writeBytes(ColumnReader value, AvroOutput out) throws IOException {
        Binary bytes = value.getBinary();
        out.writeLong(bytes.length());
        bytes.writeTo(out);
    }

    /** Every half-precision number is also a float. It has a sign, five bits of exponent and ten of fraction. */
    private static float float16(short bits) {
        int exponent = (bits >> 10) & 0x1F;
        int fraction = bits & 0x3FF;
        float magnitude = switch (exponent) {
            case 0 -> Math.scalb((float) fraction, -24);
            case 0x1F -> fraction == 0 ? Float.POSITIVE_INFINITY : Float.NaN;
            default -> Math.scalb((float) (0x400 | fraction), exponent - 25);
        };
        return bits < 0 ? -magnitude : magnitude;
    }

    private ValueConverter decimal(int fixedSize) {
        if (ParquetTypes.annotation(column).equals("uint-64")) {
            return (value, out) -> Decimals.write(new BigInteger(Long.toUnsignedString(value.getLong())), schema, out);
        }
        if (column.getType() == Type.FIXED_LEN_BYTE_ARRAY && column.getType_length() <= Long.BYTES) {
            // A value gives the same bytes whether it was stored as a whole number or padded.
            return (value, out) -> {
                byte[] unscaled = value.getBinary().getBytesUnsafe();
                Decimals.write(Decimals.unscaledLong(unscaled, 0, unscaled.length), fixedSize, out);
            };
        }
        return switch (column.getType()) {
            case INT32 -> (value, out) -> Decimals.write(value.getInteger(), fixedSize, out);
            case INT64 -> (value, out) -> Decimals.write(value.getLong(), fixedSize, out);
            default ->
                fixedSize == 0
                        ? StoredValues::writeBytes
                        : (value, out) -> {
                            byte[] unscaled = value.getBinary().getBytes();
                            Decimals.write(Decimals.unscaled(unscaled, 0, unscaled.length), schema, out);
                        };
        };
    }

    private ValueConverter timestamp(long from, long to) {
        if (column.getType() != Type.INT96) {
            return (value, out) -> out.writeLong(from == to ? value.getLong() : rescale(0, value.getLong(), from, to));
        }
        // The nanoseconds of the day, and then a Julian day.
        return (value, out) -> {
            ByteBuffer parts = value.getBinary().toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
            long nanos = parts.getLong();
            out.writeLong(rescale(parts.getInt() - JULIAN_DAY_OF_EPOCH, nanos, Unit.NANOS.perSecond(), to));
        };
    }

    /** The time that lies so many days and units after the epoch, in another unit. The infinities stay as they are. */
    private long rescale(long days, long units, long from, long to) throws IOException {
        if (units == Long.MAX_VALUE || units == -Long.MAX_VALUE) {
            return units;
        } else if (from > to && units % (from / to) != 0) {
            throw unsupported("a time that is finer than the table's unit");
        }
        try {
            long rescaled = from > to ? units / (from / to) : Math.multiplyExact(units, to / from);
            return Math.addExact(Math.multiplyExact(days, DAY_SECONDS * to), rescaled);
        } catch (ArithmeticException overflow) {
            throw unsupported("a time that is too far from 1970 for 64 bits of the table's unit");
        }
    }

    private UnsupportedFileException unsupported(String value) {
        return new UnsupportedFileException("its column '" + column.getName() + "' holds " + value);
    }
}

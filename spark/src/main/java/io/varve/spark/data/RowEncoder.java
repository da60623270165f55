package io.varve.spark.data;

import io.varve.common.UserException;
import io.varve.row.Columns;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.ByteType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.ShortType;
import org.apache.spark.sql.types.StructType;

/** Turns Spark's internal rows into rows of Avro binary. For one thread. */
public final class RowEncoder {
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final BinaryEncoder out = EncoderFactory.get().binaryEncoder(bytes, null);
    private final Fields fields;

    /**
     * Each field of {@code schema} takes the column of its name; other columns are left out.
     *
     * @param schema what {@link AvroTypes} gives for the columns, or one that {@link SparkTypes} maps to them
     */
    public RowEncoder(StructType columns, Schema schema) {
        fields = fields(columns, schema, "");
    }

    /**
     * Returns the row in a new array.
     *
     * @throws UserException if the schema cannot hold a value, naming its column
     */
    public byte[] encode(InternalRow row) throws IOException {
        out.flush();
        bytes.reset();
        fields.write(row);
        out.flush();
        return bytes.toByteArray();
    }

    private interface Fields {
        void write(InternalRow row) throws IOException;
    }

    private interface Writer {
        void write(SpecializedGetters from, int index) throws IOException;
    }

    private Fields fields(StructType columns, Schema record, String prefix) {
        int count = record.getFields().size();
        int[] sources = new int[count];
        Writer[] writers = new Writer[count];
        for (Schema.Field field : record.getFields()) {
            String name = Columns.name(field);
            int source = columns.fieldIndex(name);
            sources[field.pos()] = source;
            writers[field.pos()] = writer(columns.fields()[source].dataType(), field.schema(), prefix + name);
        }
        return row -> {
            for (int i = 0; i < count; i++) {
                writers[i].write(row, sources[i]);
            }
        };
    }

    private Writer writer(DataType type, Schema schema, String column) {
        Writer value = schema.isUnion() ? union(type, schema, column) : value(type, schema, column);
        Integer nullBranch = schema.isUnion() ? schema.getIndexNamed("null") : null;
        boolean nullable = schema.isNullable();
        return (from, i) -> {
            if (!from.isNullAt(i)) {
                value.write(from, i);
            } else if (nullBranch != null) {
                out.writeIndex(nullBranch);
            } else if (!nullable) {
                throw new UserException("The column " + column + " holds a NULL, which its type forbids.");
            }
        };
    }

    private Writer union(DataType type, Schema schema, String column) {
        List<Schema> members = Columns.branches(schema);
        Writer[] writers = new Writer[members.size()];
        for (int m = 0; m < writers.length; m++) {
            int branch = schema.getTypes().indexOf(members.get(m));
            DataType memberType = writers.length == 1 ? type : ((StructType) type).fields()[m].dataType();
            Writer value = value(memberType, members.get(m), column);
            writers[m] = (from, i) -> {
                out.writeIndex(branch);
                value.write(from, i);
            };
        }
        if (writers.length == 1) {
            return writers[0];
        }
        return (from, i) -> {
            InternalRow struct = from.getStruct(i, writers.length);
            for (int m = 0; m < writers.length; m++) {
                if (!struct.isNullAt(m)) {
                    writers[m].write(struct, m);
                    return;
                }
            }
            throw new UserException("The column " + column + " is a union, and none of its members is set.");
        };
    }

    private Writer value(DataType type, Schema schema, String column) {
        return switch (schema.getType()) {
            case NULL -> (from, i) -> out.writeNull();
            case BOOLEAN -> (from, i) -> out.writeBoolean(from.getBoolean(i));
            case INT -> integer(type);
            case LONG ->
                Columns.logicalType(schema).endsWith("timestamp-millis")
                        ? (from, i) -> out.writeLong(Math.floorDiv(from.getLong(i), 1000))
                        : (from, i) -> out.writeLong(from.getLong(i));
            case FLOAT -> (from, i) -> out.writeFloat(from.getFloat(i));
            case DOUBLE -> (from, i) -> out.writeDouble(from.getDouble(i));
            case STRING -> (from, i) -> out.writeBytes(from.getUTF8String(i).getBytes());
            case ENUM -> (from, i) -> symbol(from.getUTF8String(i).toString(), schema, column);
            case BYTES, FIXED -> binary(type, schema, column);
            case ARRAY ->
                type instanceof MapType map
                        ? entries(map, schema.getElementType(), column)
                        : array(writer(((ArrayType) type).elementType(), schema.getElementType(), column));
            case MAP ->
                map(
                        (from, i) -> out.writeBytes(from.getUTF8String(i).getBytes()),
                        writer(((MapType) type).valueType(), schema.getValueType(), column));
            case RECORD -> {
                StructType struct = (StructType) type;
                Fields nested = fields(struct, schema, column + ".");
                yield (from, i) -> nested.write(from.getStruct(i, struct.fields().length));
            }
            case UNION -> throw new AssertionError("Avro has no union in a union");
        };
    }

    private Writer integer(DataType type) {
        if (type instanceof ByteType) {
            return (from, i) -> out.writeInt(from.getByte(i));
        }
        return type instanceof ShortType
                ? (from, i) -> out.writeInt(from.getShort(i))
                : (from, i) -> out.writeInt(from.getInt(i));
    }

    private void symbol(String symbol, Schema schema, String column) throws IOException {
        if (!schema.hasEnumSymbol(symbol)) {
            throw new UserException(
                    "The column " + column + " holds a value that is not one of " + schema.getEnumSymbols() + ".");
        }
        out.writeEnum(schema.getEnumOrdinal(symbol));
    }

    private Writer binary(DataType type, Schema schema, String column) {
        if (!(schema.getLogicalType() instanceof LogicalTypes.Decimal decimal)) {
            return (from, i) -> bytes(from.getBinary(i), schema, column);
        }
        return (from, i) -> {
            BigDecimal value = type instanceof DecimalType exact
                    ? from.getDecimal(i, exact.precision(), exact.scale()).toJavaBigDecimal()
                    : new BigDecimal(from.getUTF8String(i).toString());
            byte[] unscaled = value.setScale(decimal.getScale(), RoundingMode.UNNECESSARY)
                    .unscaledValue()
                    .toByteArray();
            bytes(schema.getType() == Schema.Type.FIXED ? widen(unscaled, schema) : unscaled, schema, column);
        };
    }

    private static byte[] widen(byte[] number, Schema fixed) {
        byte[] wide = new byte[Math.max(fixed.getFixedSize(), number.length)];
        Arrays.fill(wide, (byte) (number[0] >> 7));
        System.arraycopy(number, 0, wide, wide.length - number.length, number.length);
        return wide;
    }

    private void bytes(byte[] value, Schema schema, String column) throws IOException {
        if (schema.getType() == Schema.Type.BYTES) {
            out.writeBytes(value);
        } else if (value.length == schema.getFixedSize()) {
            out.writeFixed(value);
        } else {
            throw new UserException("The column " + column + " holds " + value.length + " bytes, where its type takes "
                    + schema.getFixedSize() + ".");
        }
    }

    private Writer array(Writer element) {
        return (from, i) -> {
            ArrayData array = from.getArray(i);
            out.setItemCount(array.numElements());
            for (int e = 0; e < array.numElements(); e++) {
                element.write(array, e);
            }
            out.writeArrayEnd();
        };
    }

    /** A list of records with a key and a value has the same bytes as a map would. */
    private Writer entries(MapType map, Schema entry, String column) {
        List<Schema.Field> pair = entry.getFields();
        return map(
                writer(map.keyType(), pair.get(0).schema(), column),
                writer(map.valueType(), pair.get(1).schema(), column));
    }

    private Writer map(Writer key, Writer value) {
        return (from, i) -> {
            MapData map = from.getMap(i);
            ArrayData keys = map.keyArray();
            ArrayData values = map.valueArray();
            out.setItemCount(map.numElements());
            for (int e = 0; e < map.numElements(); e++) {
                key.write(keys, e);
                value.write(values, e);
            }
            out.writeMapEnd();
        };
    }
}

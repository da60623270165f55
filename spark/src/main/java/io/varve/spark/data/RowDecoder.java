package io.varve.spark.data;

import io.varve.row.Columns;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.util.ArrayBasedMapData;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Turns rows of Avro binary into Spark's internal rows, with the types of {@link SparkTypes}. For one thread. */
public final class RowDecoder {
    private final Reader[] readers;
    private final int[] targets;
    private final int width;
    private BinaryDecoder in = DecoderFactory.get().binaryDecoder(new byte[0], null);

    /** Gives every column. */
    public RowDecoder(Schema schema) {
        this(schema, schema.getFields().stream().map(Columns::name).toList());
    }

    /** Gives the named columns, in that order, and skips the rest. A name that the schema lacks is left NULL. */
    public RowDecoder(Schema schema, List<String> columns) {
        List<Schema.Field> fields = schema.getFields();
        width = columns.size();
        targets = fields.stream()
                .mapToInt(field -> columns.indexOf(Columns.name(field)))
                .toArray();
        int needed = targets.length;
        while (needed > 0 && targets[needed - 1] < 0) {
            needed--;
        }
        readers = new Reader[needed];
        for (int i = 0; i < needed; i++) {
            Schema type = fields.get(i).schema();
            readers[i] = targets[i] < 0 ? skipper(type) : reader(type);
        }
    }

    /** Returns a new row, which shares nothing with {@code bytes}. */
    public InternalRow decode(byte[] bytes, int offset, int length) throws IOException {
        in = DecoderFactory.get().binaryDecoder(bytes, offset, length, in);
        @Nullable Object[] values = new Object[width];
        for (int i = 0; i < readers.length; i++) {
            Object value = readers[i].read(in);
            if (targets[i] >= 0) {
                values[targets[i]] = value;
            }
        }
        return new GenericInternalRow(values);
    }

    private interface Reader {
        @Nullable
        Object read(BinaryDecoder in) throws IOException;
    }

    private static Reader skipper(Schema schema) {
        return in -> {
            GenericDatumReader.skip(schema, in);
            return null;
        };
    }

    private static Reader reader(Schema schema) {
        return switch (schema.getType()) {
            case NULL -> in -> null;
            case BOOLEAN -> BinaryDecoder::readBoolean;
            case INT -> BinaryDecoder::readInt;
            case LONG ->
                Columns.logicalType(schema).endsWith("timestamp-millis")
                        ? in -> SparkTypes.micros(in.readLong())
                        : BinaryDecoder::readLong;
            case FLOAT -> BinaryDecoder::readFloat;
            case DOUBLE -> BinaryDecoder::readDouble;
            case STRING -> RowDecoder::text;
            case ENUM -> symbols(schema);
            case BYTES, FIXED -> binary(schema);
            case ARRAY ->
                Columns.isMap(schema) ? entries(schema.getElementType()) : array(reader(schema.getElementType()));
            case MAP -> map(RowDecoder::text, reader(schema.getValueType()));
            case RECORD -> record(schema);
            case UNION -> union(schema);
        };
    }

    private static byte[] bytes(BinaryDecoder in, int length) throws IOException {
        if (length < 0 || length > in.inputStream().available()) {
            throw new IOException("A value of " + length + " bytes runs past the end of its row");
        }
        byte[] bytes = new byte[length];
        in.readFixed(bytes);
        return bytes;
    }

    private static UTF8String text(BinaryDecoder in) throws IOException {
        return UTF8String.fromBytes(bytes(in, in.readInt()));
    }

    private static Reader symbols(Schema schema) {
        UTF8String[] symbols =
                schema.getEnumSymbols().stream().map(UTF8String::fromString).toArray(UTF8String[]::new);
        return in -> symbols[in.readEnum()];
    }

    private static Reader binary(Schema schema) {
        int size = schema.getType() == Schema.Type.FIXED ? schema.getFixedSize() : -1;
        if (!(schema.getLogicalType() instanceof LogicalTypes.Decimal decimal)) {
            return in -> bytes(in, size < 0 ? in.readInt() : size);
        }
        int precision = decimal.getPrecision();
        int scale = decimal.getScale();
        return in -> {
            BigDecimal value = new BigDecimal(new BigInteger(bytes(in, size < 0 ? in.readInt() : size)), scale);
            return precision > DecimalType.MAX_PRECISION()
                    ? UTF8String.fromString(value.toPlainString())
                    : Decimal.apply(value, precision, scale);
        };
    }

    private static Reader array(Reader element) {
        return in -> {
            List<@Nullable Object> values = new ArrayList<>();
            for (long block = in.readArrayStart(); block > 0; block = in.arrayNext()) {
                for (long i = 0; i < block; i++) {
                    values.add(element.read(in));
                }
            }
            return new GenericArrayData(values.toArray());
        };
    }

    /** A list of records with a key and a value has the same bytes as a map would. */
    private static Reader entries(Schema entry) {
        List<Schema.Field> pair = entry.getFields();
        return map(reader(pair.get(0).schema()), reader(pair.get(1).schema()));
    }

    private static Reader map(Reader key, Reader value) {
        return in -> {
            List<@Nullable Object> keys = new ArrayList<>();
            List<@Nullable Object> values = new ArrayList<>();
            for (long block = in.readMapStart(); block > 0; block = in.mapNext()) {
                for (long i = 0; i < block; i++) {
                    keys.add(key.read(in));
                    values.add(value.read(in));
                }
            }
            return new ArrayBasedMapData(new GenericArrayData(keys.toArray()), new GenericArrayData(values.toArray()));
        };
    }

    private static Reader record(Schema schema) {
        Reader[] fields =
                schema.getFields().stream().map(field -> reader(field.schema())).toArray(Reader[]::new);
        return in -> {
            @Nullable Object[] values = new Object[fields.length];
            for (int i = 0; i < fields.length; i++) {
                values[i] = fields[i].read(in);
            }
            return new GenericInternalRow(values);
        };
    }

    private static Reader union(Schema schema) {
        List<Schema> members = Columns.branches(schema);
        Reader[] branches = schema.getTypes().stream()
                .map(type -> members.size() > 1 && members.contains(type)
                        ? member(reader(type), members.indexOf(type), members.size())
                        : reader(type))
                .toArray(Reader[]::new);
        return in -> branches[in.readIndex()].read(in);
    }

    private static Reader member(Reader value, int index, int count) {
        return in -> {
            @Nullable Object[] values = new Object[count];
            values[index] = value.read(in);
            return new GenericInternalRow(values);
        };
    }
}

package io.varve.converter.avro.read;

import io.varve.converter.schema.Conventions;
import io.varve.row.binary.AvroInput;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Makes Connect values from bytes that {@link BodyCheck} has passed. */
@SuppressWarnings("JavaUtilDate")
enum ValueDecoder {
    /** Records become {@link AvroStruct}s. */
    LAZY,
    /** Records become plain Structs. */
    EAGER;

    /** Codes, such as a change event's {@code op}, are then neither allocated nor hashed again. */
    private static final String[] LETTERS =
            IntStream.range(0, 128).mapToObj(Character::toString).toArray(String[]::new);

    /** Decodes a value whose end is known, so that text need not be walked again. */
    @Nullable
    Object decode(ReadNode node, byte[] bytes, int start, int end) {
        if (node.kind != ReadNode.Kind.STRING) {
            return decode(node, new AvroInput(bytes, start));
        }
        AvroInput in = new AvroInput(bytes, start);
        if (node.readBranch(in) == ReadNode.NULL) {
            return null;
        }
        int length = in.readLength();
        return length == 1 ? LETTERS[bytes[end - 1]] : new String(bytes, end - length, length, StandardCharsets.UTF_8);
    }

    @Nullable
    Object decode(ReadNode node, AvroInput in) {
        int branch = node.readBranch(in);
        if (branch == ReadNode.NULL) {
            return null;
        }
        return switch (node.kind) {
            case NULL -> null;
            case BOOLEAN -> Boolean.valueOf(in.readBoolean());
            case INT8 -> Byte.valueOf((byte) in.readInt());
            case INT16 -> Short.valueOf((short) in.readInt());
            case INT32 -> Integer.valueOf(in.readInt());
            case INT64 -> Long.valueOf(in.readLong());
            case DATE -> new Date(in.readInt() * Conventions.MILLIS_PER_DAY);
            case TIME, TIMESTAMP -> new Date(in.readLong());
            case FLOAT -> Float.valueOf(in.readFloat());
            case DOUBLE -> Double.valueOf(in.readDouble());
            case STRING -> in.readString();
            case ENUM -> node.symbols[in.readInt()];
            case BYTES -> ByteBuffer.wrap(bytes(node, in));
            case BYTE_ARRAY -> bytes(node, in);
            case DECIMAL -> new BigDecimal(new BigInteger(bytes(node, in)), node.scale);
            case ARRAY -> array(node, in);
            case MAP -> map(node, in);
            case RECORD -> this == LAZY ? AvroStruct.scan(node, in) : struct(node, in);
            case UNION ->
                new Struct(node.schema).put(node.schema.fields().get(branch), decode(node.children[branch], in));
        };
    }

    private static byte[] bytes(ReadNode node, AvroInput in) {
        return in.readFixed(node.fixedSize >= 0 ? node.fixedSize : in.readLength());
    }

    private List<@Nullable Object> array(ReadNode node, AvroInput in) {
        int count = in.readBlock(node.emptyItems, 0);
        List<@Nullable Object> items = new ArrayList<>(count);
        for (; count > 0; count = in.readBlock(node.emptyItems, 0)) {
            for (int i = 0; i < count; i++) {
                items.add(decode(node.children[0], in));
            }
        }
        return items;
    }

    private Map<@Nullable Object, @Nullable Object> map(ReadNode node, AvroInput in) {
        Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
        for (int count = in.readBlock(node.emptyItems, 0); count > 0; count = in.readBlock(node.emptyItems, 0)) {
            for (int i = 0; i < count; i++) {
                // A key must be found by a plain Struct, whose equals accepts no subclass.
                entries.put(EAGER.decode(node.children[0], in), decode(node.children[1], in));
            }
        }
        return entries;
    }

    private Struct struct(ReadNode node, AvroInput in) {
        Struct struct = new Struct(node.schema);
        for (Field field : node.schema.fields()) {
            struct.put(field, decode(node.layout.fields[field.index()], in));
        }
        return struct;
    }
}

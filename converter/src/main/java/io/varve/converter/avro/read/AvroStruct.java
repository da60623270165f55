package io.varve.converter.avro.read;

import io.varve.converter.struct.AvroFields;
import io.varve.converter.struct.LazyStruct;
import io.varve.row.binary.AvroInput;
import java.util.Objects;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A Struct over checked Avro bytes, which decodes a field only when it is asked for. A field's index is the same in the
 * Connect schema and in the Avro schema.
 */
public final class AvroStruct extends LazyStruct implements AvroFields {
    private final ReadNode node;
    private final byte[] bytes;
    private final int[] slots;
    private final int base;
    private final boolean sizedBlocks;

    private AvroStruct(ReadNode node, byte[] bytes, int[] slots, int base, boolean sizedBlocks) {
        this.node = node;
        this.bytes = bytes;
        this.slots = slots;
        this.base = base;
        this.sizedBlocks = sizedBlocks;
    }

    /** Checks the record at the cursor, and leaves the cursor behind it. */
    static AvroStruct scan(ReadNode node, AvroInput in) {
        int[] slots = new int[node.layout.slots];
        BodyCheck.record(node.layout, in, slots, 0, 0);
        return new AvroStruct(node, in.bytes(), slots, 0, in.sawSizedBlocks());
    }

    @Override
    public Schema schema() {
        return node.schema;
    }

    @Override
    public @Nullable AvroFields avroFields() {
        return isUnmodified() ? this : null;
    }

    @Override
    public boolean hasSizedBlocks() {
        return sizedBlocks;
    }

    @Override
    public org.apache.avro.Schema avroSchema() {
        return node.layout.avro;
    }

    @Override
    public byte[] bytes() {
        return bytes;
    }

    @Override
    public int fieldStart(int index) {
        return slots[base + Objects.checkIndex(index, node.layout.fields.length)];
    }

    @Override
    public int fieldEnd(int index) {
        return slots[base + Objects.checkIndex(index, node.layout.fields.length) + 1];
    }

    @Override
    protected @Nullable Object read(int index) {
        ReadNode field = node.layout.fields[index];
        int nested = node.layout.nested[index];
        if (nested < 0) {
            return ValueDecoder.LAZY.decode(field, bytes, slots[base + index], slots[base + index + 1]);
        }
        boolean isNull = field.nullIndex >= 0 && bytes[slots[base + index]] == field.nullIndex * 2;
        return isNull ? null : new AvroStruct(field, bytes, slots, base + nested, sizedBlocks);
    }

    @Override
    protected boolean readsMutableCopy(int index) {
        return switch (node.layout.fields[index].kind) {
            case DATE, TIME, TIMESTAMP, BYTES, BYTE_ARRAY, ARRAY, MAP, RECORD, UNION -> true;
            default -> false;
        };
    }

    /** Only what is held can be wrong: the bytes were checked when they were read. */
    @Override
    public void validate() {
        validateHeld();
    }
}

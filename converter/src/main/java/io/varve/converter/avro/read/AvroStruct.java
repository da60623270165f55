package io.varve.converter.avro.read;

import io.varve.converter.struct.AvroFields;
import io.varve.converter.struct.LazyStruct;
import io.varve.row.binary.AvroInput;
import java.nio.ByteBuffer;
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

    AvroStruct(ReadNode node, byte[] bytes, int[] slots, int base, boolean sizedBlocks) {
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
        return slots[base + index];
    }

    @Override
    public int fieldEnd(int index) {
        return slots[base + index + 1];
    }

    @Override
    protected @Nullable Object read(int index) {
        ReadNode field = node.layout.fields[index];
        int nested = node.layout.nested[index];
        if (nested < 0) {
            return ValueDecoder.LAZY.decode(field, bytes, slots[base + index], slots[base + index + 1]);
        }
        return isNull(field, slots[base + index])
                ? null
                : new AvroStruct(field, bytes, slots, base + nested, sizedBlocks);
    }

    @Override
    public long peekLong(int index, long otherwise) {
        int start = valueStart(index, ReadNode.Kind.INT64);
        return start < 0 ? super.peekLong(index, otherwise) : new AvroInput(bytes, start).readLong();
    }

    @Override
    public ByteBuffer peekUtf8(int index) {
        int start = valueStart(index, ReadNode.Kind.STRING);
        if (start < 0) {
            return super.peekUtf8(index);
        }
        int length = new AvroInput(bytes, start).readLength();
        return ByteBuffer.wrap(bytes, fieldEnd(index) - length, length);
    }

    /** Where a field's value starts behind its union's index; -1 unless the bytes hold one of this kind for it. */
    private int valueStart(int index, ReadNode.Kind kind) {
        ReadNode field = node.layout.fields[index];
        int start = slots[base + index];
        return field.kind != kind || holds(index) || isNull(field, start) ? -1 : field.choices == 0 ? start : start + 1;
    }

    private boolean isNull(ReadNode field, int start) {
        return field.nullIndex >= 0 && bytes[start] == field.nullIndex * 2;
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

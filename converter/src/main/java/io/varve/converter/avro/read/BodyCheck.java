package io.varve.converter.avro.read;

import io.varve.converter.schema.Conventions;
import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import org.jspecify.annotations.Nullable;

/**
 * Walks over a body without making a value, and notes where its fields start. Whatever passes can be decoded later
 * without a failure, and can be copied into a file as it is.
 */
final class BodyCheck {
    private BodyCheck() {}

    /** Checks a record and fills its slots, if given, from {@code base} on. */
    static void record(FieldOffsets layout, AvroInput in, int @Nullable [] slots, int base, int outerDepth) {
        int depth = AvroInput.deeper(outerDepth);
        int[] steps = layout.steps;
        byte[] bytes = in.bytes();
        int at = in.position();
        for (int i = 0; i < steps.length; i++) {
            if (slots != null) {
                slots[base + i] = at;
            }
            int end = QuickCheck.end(steps[i], bytes, at);
            if (end == QuickCheck.UNSURE) {
                in.skip(at - in.position());
                field(layout, i, in, slots, base, depth);
                end = in.position();
            }
            at = end;
        }
        in.skip(at - in.position());
        if (slots != null) {
            slots[base + steps.length] = at;
        }
    }

    private static void field(
            FieldOffsets layout, int index, AvroInput in, int @Nullable [] slots, int base, int depth) {
        ReadNode field = layout.fields[index];
        int nested = layout.nested[index];
        try {
            if (nested < 0) {
                value(field, in, depth);
            } else if (field.readBranch(in) != ReadNode.NULL) {
                record(field.layout, in, slots, base + nested, depth);
            }
        } catch (BadDataException e) {
            throw e.in(layout.avro.getFields().get(index).name());
        }
    }

    static void value(ReadNode node, AvroInput in, int depth) {
        int branch = node.readBranch(in);
        if (branch != ReadNode.NULL) {
            present(node, branch, in, depth);
        }
    }

    private static void present(ReadNode node, int branch, AvroInput in, int depth) {
        switch (node.kind) {
            case NULL -> {}
            case BOOLEAN -> in.readBoolean();
            case INT8 -> within(in.readInt(), Byte.MIN_VALUE, Byte.MAX_VALUE, "an int8");
            case INT16 -> within(in.readInt(), Short.MIN_VALUE, Short.MAX_VALUE, "an int16");
            case TIME -> within(in.readInt(), 0, Conventions.MILLIS_PER_DAY, "a time of day in milliseconds");
            case INT32, DATE -> in.readInt();
            case INT64, TIMESTAMP -> in.skipLong();
            case FLOAT -> in.skip(Float.BYTES);
            case DOUBLE -> in.skip(Double.BYTES);
            case STRING -> in.skipString();
            case ENUM -> in.readIndex(node.symbols.length);
            case BYTES, DECIMAL -> {
                int length = node.fixedSize >= 0 ? node.fixedSize : in.readLength();
                if (length == 0 && node.kind == ReadNode.Kind.DECIMAL) {
                    throw new BadDataException("a decimal has no bytes");
                }
                in.skip(length);
            }
            case ARRAY, MAP -> items(node, in, AvroInput.deeper(depth));
            case RECORD -> record(node.layout, in, null, 0, depth);
            case UNION -> present(node.children[branch], 0, in, depth);
        }
    }

    private static void items(ReadNode node, AvroInput in, int depth) {
        int seen = 0;
        for (int count = in.readBlock(node.emptyItems, 0); count > 0; count = in.readBlock(node.emptyItems, seen)) {
            for (int i = 0; i < count; i++) {
                for (ReadNode part : node.children) {
                    value(part, in, depth);
                }
            }
            seen += count;
        }
    }

    private static void within(int value, long least, long most, String type) {
        if (value < least || value > most) {
            throw new BadDataException(value + " is out of range for " + type);
        }
    }
}

package io.varve.converter.avro.read;

import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.QuickCheck;

/**
 * Walks over a body without making a value, and notes where its fields start. Whatever passes can be decoded later
 * without a failure, and can be copied into a file as it is.
 */
final class BodyCheck {
    private BodyCheck() {}

    /** Checks a record and fills its slots from {@code base} on. */
    static void record(FieldOffsets layout, AvroInput in, int[] slots, int base, int outerDepth) {
        int depth = AvroInput.deeper(outerDepth);
        int[] steps = layout.steps;
        byte[] bytes = in.bytes();

        int at = in.position();
        for (int i = 0; i < steps.length; i++) {
            slots[base + i] = at;

            int end = QuickCheck.end(steps[i], bytes, at);
            if (end == QuickCheck.UNSURE) {
                in.skip(at - in.position());
                field(layout, i, in, slots, base, depth);
                end = in.position();
            }
            at = end;
        }
        in.skip(at - in.position());
        slots[base + steps.length] = at;
    }

    private static void field(FieldOffsets layout, int index, AvroInput in, int[] slots, int base, int depth) {
        ReadNode field = layout.fields[index];
        int nested = layout.nested[index];
        try {
            if (nested < 0) {
                field.skipper.skip(in, depth);
            } else if (field.readBranch(in) != ReadNode.NULL) {
                record(field.layout, in, slots, base + nested, depth);
            }
        } catch (BadDataException e) {
            throw e.in(layout.avro.getFields().get(index).name());
        }
    }
}

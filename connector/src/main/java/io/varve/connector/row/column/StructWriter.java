package io.varve.connector.row.column;

import io.varve.connector.row.value.BadValueException;
import io.varve.converter.struct.AvroFields;
import io.varve.converter.struct.LazyStruct;
import io.varve.converter.struct.StructFields;
import io.varve.converter.struct.TrailingFields;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import java.util.IdentityHashMap;
import java.util.List;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * Writes the fields of the structs of one schema. Where a struct is still the Avro bytes that it came in, also behind
 * our transform, its fields are copied from those; any field that cannot be is decoded and written like any other's.
 */
public final class StructWriter {
    private static final int KEPT_SOURCES = 8;

    /**
     * How to copy one field, or a run of fields that are the same bytes in the row.
     *
     * @param end the index of the next field that is not in the run
     * @param unchangedUpTo if the field has at most this many bytes, they are copied with no look at them
     * @param marked whether a union's second branch goes before those bytes
     */
    private record Step(
            int end,
            int unchangedUpTo,
            boolean marked,
            @Nullable Copier copier) {}

    /** How to copy from records of one Avro schema: a step for each field. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Copy(org.apache.avro.Schema source, Step[] steps) {}

    private final Slot[] slots;
    private final Field[] fields;
    private final IdentityHashMap<org.apache.avro.Schema, Copy> copies = new IdentityHashMap<>(2);
    private @Nullable Copy lastCopy;

    StructWriter(Schema schema, List<Slot> slots) {
        this.slots = slots.toArray(Slot[]::new);
        this.fields = schema.fields().stream().map(StructFields::withoutDefault).toArray(Field[]::new);
    }

    List<Slot> slots() {
        return List.of(slots);
    }

    public void write(Struct struct, AvroOutput out) {
        if (!(struct instanceof LazyStruct lazy)) {
            writeValues(struct, 0, slots.length, out);
            return;
        }
        AvroFields source = lazy.avroFields();
        TrailingFields trailing = lazy.trailingFields();
        int end = slots.length - (trailing == null ? 0 : trailing.count());
        writeValues(struct, source == null ? 0 : copy(source, struct, out), end, out);
        int mark = out.size();
        if (trailing != null && !trailing.writeTo(out)) {
            out.resize(mark);
            writeValues(struct, end, slots.length, out);
        }
    }

    private void writeValues(Struct struct, int from, int to, AvroOutput out) {
        for (int i = from; i < to; i++) {
            try {
                slots[i].write(struct.get(fields[i]), out);
            } catch (RuntimeException e) {
                throw BadValueException.in(fields[i].name(), e);
            }
        }
    }

    /** Writes the struct's first fields, which are the source's, and says how many. */
    private int copy(AvroFields source, Struct struct, AvroOutput out) {
        Step[] steps = copyOf(source.avroSchema()).steps();
        byte[] in = source.bytes();
        boolean asItIs = !source.hasSizedBlocks();
        int i = 0;
        try {
            int start = steps.length == 0 ? 0 : source.fieldStart(0);
            while (i < steps.length) {
                Step step = steps[i];
                int next = asItIs ? step.end() : i + 1;
                int end = source.fieldEnd(next - 1);
                if (asItIs && end - start <= step.unchangedUpTo()) {
                    out.writeValue(step.marked(), in, start, end - start);
                } else {
                    int mark = out.size();
                    if (step.copier() == null || !step.copier().copy(new AvroInput(in, start), out)) {
                        out.resize(mark);
                        slots[i].write(struct.get(fields[i]), out);
                    }
                }
                start = end;
                i = next;
            }
        } catch (RuntimeException e) {
            throw BadValueException.in(fields[i].name(), e);
        }
        return i;
    }

    @SuppressWarnings("ReferenceEquality")
    private Copy copyOf(org.apache.avro.Schema source) {
        if (lastCopy == null || lastCopy.source() != source) {
            if (copies.size() >= KEPT_SOURCES) {
                copies.clear();
            }
            lastCopy = copies.computeIfAbsent(source, this::compile);
        }
        return lastCopy;
    }

    private Copy compile(org.apache.avro.Schema source) {
        int count = source.getFields().size();
        Step[] steps = new Step[count];
        for (int i = count - 1; i >= 0; i--) {
            Copier copier = slots[i].copier(source.getFields().get(i).schema());
            Copier value = copier instanceof Copier.Present present ? present.value() : copier;
            boolean joinsNext = value instanceof Copier.Verbatim
                    && i + 1 < count
                    && steps[i + 1].copier() instanceof Copier.Verbatim;
            steps[i] = new Step(
                    joinsNext ? steps[i + 1].end() : i + 1,
                    value == null ? -1 : value.unchangedUpTo(),
                    copier instanceof Copier.Present,
                    copier);
        }
        return new Copy(source, steps);
    }

    /** For a struct within another, if each of its fields has a copier. */
    @Nullable
    Copier copier(org.apache.avro.Schema source) {
        if (source.getType() != org.apache.avro.Schema.Type.RECORD
                || source.getFields().size() != slots.length) {
            return null;
        }
        Copier[] copiers = new Copier[slots.length];
        boolean verbatim = true;
        for (int i = 0; i < slots.length; i++) {
            Copier copier = slots[i].copier(source.getFields().get(i).schema());
            if (copier == null) {
                return null;
            }
            copiers[i] = copier;
            verbatim &= copier instanceof Copier.Verbatim;
        }
        Copier each = (in, out) -> {
            for (int i = 0; i < copiers.length; i++) {
                try {
                    if (!copiers[i].copy(in, out)) {
                        return false;
                    }
                } catch (RuntimeException e) {
                    throw BadValueException.in(fields[i].name(), e);
                }
            }
            return true;
        };
        return verbatim ? new Copier.Verbatim(each) : each;
    }
}

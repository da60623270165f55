package io.varve.connector.row.column;

import io.varve.connector.row.value.BadValueException;
import io.varve.converter.struct.AvroFields;
import io.varve.converter.struct.LazyStruct;
import io.varve.converter.struct.StructFields;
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
     * How to copy from records of one Avro schema.
     *
     * @param runs for each field, how many from it on are the same bytes in the row
     */
    @SuppressWarnings("ArrayRecordComponent")
    private record Copy(
            org.apache.avro.Schema source, @Nullable Copier[] copiers, int[] runs) {}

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
        AvroFields source = struct instanceof LazyStruct lazy ? lazy.avroFields() : null;
        int copied = source == null ? 0 : copy(source, struct, out);
        for (int i = copied; i < slots.length; i++) {
            try {
                slots[i].write(struct.get(fields[i]), out);
            } catch (RuntimeException e) {
                throw BadValueException.in(fields[i].name(), e);
            }
        }
    }

    /** Writes the struct's first fields, which are the source's, and says how many. */
    private int copy(AvroFields source, Struct struct, AvroOutput out) {
        Copy copy = copyOf(source.avroSchema());
        byte[] in = source.bytes();
        boolean asItIs = !source.hasSizedBlocks();
        AvroInput input = new AvroInput(in, 0);
        int i = 0;
        try {
            while (i < copy.runs().length) {
                int start = source.fieldStart(i);
                int run = copy.runs()[i];
                if (run > 0 && asItIs) {
                    out.writeFixed(in, start, source.fieldEnd(i + run - 1) - start);
                    i += run;
                    continue;
                }
                Copier copier = copy.copiers()[i];
                int mark = out.size();
                if (copier instanceof Copier.Present && asItIs) {
                    out.writeLong(1);
                    out.writeFixed(in, start, source.fieldEnd(i) - start);
                } else if (copier == null || !copier.copy(input.reset(in, start, in.length - start), out)) {
                    out.resize(mark);
                    slots[i].write(struct.get(fields[i]), out);
                }
                i++;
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
        @Nullable Copier[] copiers = new Copier[count];
        int[] runs = new int[count];
        for (int i = count - 1; i >= 0; i--) {
            copiers[i] = slots[i].copier(source.getFields().get(i).schema());
            if (copiers[i] instanceof Copier.Verbatim) {
                runs[i] = 1 + (i + 1 < count ? runs[i + 1] : 0);
            }
        }
        return new Copy(source, copiers, runs);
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

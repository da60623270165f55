package io.varve.connector.row;

import java.util.List;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Writes the fields of the structs of one schema. */
final class StructWriter {
    private final Slot[] slots;
    private final Field[] fields;

    StructWriter(Schema schema, List<Slot> slots) {
        this.slots = slots.toArray(Slot[]::new);
        // Struct.get(Field) looks up no name, but turns NULL into the default of the field it is given. These have
        // none, except where NULL is not allowed and the default is how Connect spells the value.
        this.fields = schema.fields().stream()
                .map(f -> f.schema().isOptional() ? new Field(f.name(), f.index(), Schema.OPTIONAL_STRING_SCHEMA) : f)
                .toArray(Field[]::new);
    }

    List<Slot> slots() {
        return List.of(slots);
    }

    void write(Struct struct, RowBuffer out) {
        for (int i = 0; i < slots.length; i++) {
            writeField(struct, i, out);
        }
    }

    private void writeField(Struct struct, int i, RowBuffer out) {
        try {
            slots[i].write(struct.get(fields[i]), out);
        } catch (RuntimeException e) {
            throw Unwritable.in(fields[i].name(), e);
        }
    }

    @Nullable
    Copier copier(org.apache.avro.Schema source) {
        return null;
    }
}

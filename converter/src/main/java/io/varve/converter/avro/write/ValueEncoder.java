package io.varve.converter.avro.write;

import io.varve.row.binary.AvroOutput;
import org.jspecify.annotations.Nullable;

/** Writes the values of one Connect schema as one Avro schema. */
@FunctionalInterface
public interface ValueEncoder {
    void write(@Nullable Object value, AvroOutput out, int depth);

    /** The same for a value that is not null. */
    @FunctionalInterface
    interface Present {
        void write(Object value, AvroOutput out, int depth);
    }
}

package io.varve.connector.row.column;

import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;

/** Moves one value from a record's Avro bytes into a row, and makes no object of it. */
public interface Copier {
    /**
     * The bytes were checked by the converter, so their branches and UTF-8 can be trusted.
     *
     * @return false for a value that needs a closer look: the caller then steps back, and writes it the plain way
     */
    boolean copy(AvroInput in, AvroOutput out);

    /** One that only puts a union's second branch before what a {@link Verbatim} one would copy. */
    record Present(Copier walk) implements Copier {
        @Override
        public boolean copy(AvroInput in, AvroOutput out) {
            return walk.copy(in, out);
        }
    }

    /**
     * One that changes no byte, so that a caller who knows where the value ends need not call it. The exception is a
     * list whose blocks state their size: nothing has checked that size, so the walk leaves it out.
     */
    record Verbatim(Copier walk) implements Copier {
        @Override
        public boolean copy(AvroInput in, AvroOutput out) {
            return walk.copy(in, out);
        }
    }
}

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

    /** A value of at most this many bytes is the same bytes in the row. A caller who knows its length need not call. */
    default int unchangedUpTo() {
        return -1;
    }

    /** One that changes or refuses only values of many bytes, such as a time that stands for infinity. */
    record Bounded(Copier walk, int unchangedUpTo) implements Copier {
        @Override
        public boolean copy(AvroInput in, AvroOutput out) {
            return walk.copy(in, out);
        }
    }

    /** One that puts a union's second branch before a value that cannot be NULL. */
    record Present(Copier value) implements Copier {
        @Override
        public boolean copy(AvroInput in, AvroOutput out) {
            out.writeSecondBranch();
            return value.copy(in, out);
        }
    }

    /**
     * One that changes no byte, so that a caller who knows where the value ends need not call it. The exception is a
     * list whose blocks state their size: nothing has checked that size, so the walk leaves it out.
     */
    record Verbatim(Copier walk) implements Copier {
        @Override
        public int unchangedUpTo() {
            return Integer.MAX_VALUE;
        }

        @Override
        public boolean copy(AvroInput in, AvroOutput out) {
            return walk.copy(in, out);
        }
    }
}

package io.varve.connector.row;

/** Moves one value from a record's Avro bytes into a row, and makes no object of it. */
interface Copier {
    /** The answer for a value that needs a closer look. The caller steps back and writes it the plain way. */
    int DECLINED = -1;

    /**
     * The bytes were checked by the converter, so their lengths, branches and UTF-8 can be trusted.
     *
     * @return the position after the value, or {@link #DECLINED}
     */
    int copy(byte[] in, int at, RowBytes out);

    /** One that only puts a union's second branch before what a {@link Verbatim} one would copy. */
    record Present(Copier walk) implements Copier {
        @Override
        public int copy(byte[] in, int at, RowBytes out) {
            return walk.copy(in, at, out);
        }
    }

    /**
     * One that changes no byte, so that a caller who knows where the value ends need not call it. The exception is a
     * list whose blocks state their size: nothing has checked that size, so the walk leaves it out.
     */
    record Verbatim(Copier walk) implements Copier {
        @Override
        public int copy(byte[] in, int at, RowBytes out) {
            return walk.copy(in, at, out);
        }
    }
}

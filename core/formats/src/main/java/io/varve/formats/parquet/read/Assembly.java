package io.varve.formats.parquet.read;

import io.varve.row.binary.AvroOutput;
import java.io.IOException;
import org.apache.avro.Schema;

/** How a part of a row is put together from columns, and the type that it has. */
record Assembly(Schema type, Step step) {

    interface Step {
        /** Appends one value as Avro binary, and moves each column below it past that value. */
        void assemble(ColumnCursor[] columns, AvroOutput out) throws IOException;
    }
}

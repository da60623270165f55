package io.varve.converter.struct;

import io.varve.row.binary.AvroOutput;

/** The last fields of a Struct, which can be written as Avro binary with no object made for any of their values. */
public interface TrailingFields {
    /** How many fields these are. */
    int count();

    /**
     * Writes the values. An optional field is a union whose first branch is null, and a Timestamp is its milliseconds.
     *
     * @return false if a value is unusual: the caller then drops what was written, and reads each field from the Struct
     */
    boolean writeTo(AvroOutput out);
}

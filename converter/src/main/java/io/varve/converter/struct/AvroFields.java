package io.varve.converter.struct;

import org.apache.avro.Schema;

/** The fields of a record as checked Avro binary. */
public interface AvroFields {
    /** The writer's schema of the record; never a union. */
    Schema avroSchema();

    /** The array that holds the record, among other things. It is not a copy, and must not be changed. */
    byte[] bytes();

    /** Where a field starts in {@link #bytes}. A union starts with its index. */
    int fieldStart(int index);

    /** The position just behind a field. */
    int fieldEnd(int index);

    /** Whether a list or map in the bytes may state its size, which is unchecked and so must not be copied. */
    boolean hasSizedBlocks();
}

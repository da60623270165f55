package io.varve.converter.avro.read;

import io.varve.row.binary.AvroInput;
import io.varve.row.binary.Skipper;
import org.apache.kafka.connect.data.Schema;

/**
 * One step of the plan for reading a schema. It is a single class with a {@link Kind}, so that the loops over a
 * record's fields make no virtual calls. {@link ReadPlanner} sets the fields, and nothing changes them afterwards.
 */
final class ReadNode {
    enum Kind {
        NULL,
        BOOLEAN,
        INT8,
        INT16,
        INT32,
        DATE,
        TIME,
        INT64,
        TIMESTAMP,
        FLOAT,
        DOUBLE,
        STRING,
        ENUM,
        BYTES,
        /** Bytes that are handed out as an array, as JSON converters do, and not as a buffer. */
        BYTE_ARRAY,
        DECIMAL,
        ARRAY,
        MAP,
        RECORD,
        UNION
    }

    static final int NULL = -1;
    private static final ReadNode[] NONE = {};

    private static final Skipper UNSET = Skipper.of(org.apache.avro.Schema.create(org.apache.avro.Schema.Type.NULL));

    /** Checks a value and steps over it, with the union around it. */
    Skipper skipper = UNSET;

    Kind kind = Kind.STRING;
    Schema schema = Schema.STRING_SCHEMA;

    /** The branches of the union around the value, null included; 0 if there is no union. */
    int choices;

    int nullIndex = -1;

    /** The size of a fixed; -1 for bytes with a length in front. */
    int fixedSize = -1;

    int scale;
    String[] symbols = {};

    /** An array's item, a map's key and value, or a union's branches without null. */
    ReadNode[] children = NONE;

    /** Whether an array's or map's items take no bytes. */
    boolean emptyItems;

    FieldOffsets layout = FieldOffsets.NONE;

    /** Reads the union's index, if there is one. Returns {@link #NULL}, or the branch's place among the others. */
    int readBranch(AvroInput in) {
        if (choices == 0) {
            return 0;
        }
        int index = in.readIndex(choices);
        return index == nullIndex ? NULL : nullIndex >= 0 && index > nullIndex ? index - 1 : index;
    }
}

package io.varve.formats;

import org.apache.avro.Schema;

/** What Varve adds to Avro's schemas. */
public final class Columns {
    /** On a field whose real name Avro forbids: that name. */
    public static final String NAME = "varve.name";

    /** On each field of a table schema: a number that is never changed or used again. */
    public static final String ID = "field-id";

    /** True on a long that was guessed from schemaless data, and may still become a double. */
    public static final String INFERRED = "varve.inferred";

    private Columns() {}

    /** The column's real name, by which schemas are merged and which Parquet and JSON files use. */
    public static String name(Schema.Field field) {
        String real = field.getProp(NAME);
        return real == null ? field.name() : real;
    }
}

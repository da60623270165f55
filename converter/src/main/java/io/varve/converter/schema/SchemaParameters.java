package io.varve.converter.schema;

/** The parameters that Varve adds to Connect schemas, for what Confluent's conventions drop. */
public final class SchemaParameters {
    /** The Avro logical type of a value that Connect has no logical type for, such as {@code timestamp-micros}. */
    public static final String LOGICAL_TYPE = "io.varve.avro.logicalType";

    /** On a field's schema: the field's Avro aliases, separated by commas. */
    public static final String ALIASES = "io.varve.avro.aliases";

    /** Marks an optional string that stands for Avro's type {@code null}, which Connect lacks. */
    public static final String ONLY_NULL = "io.varve.avro.onlyNull";

    private SchemaParameters() {}
}

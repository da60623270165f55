package io.varve.connector.row.rescue;

import org.apache.avro.Schema;

/** Knows which row schemas the table would take now. Asking changes nothing in the table. */
public interface SchemaJudge {
    boolean admits(Schema row);

    /** Says that a row lacks a value because this schema is refused, which must still be so when the row is committed. */
    void reliesOnRefusalOf(Schema row);
}

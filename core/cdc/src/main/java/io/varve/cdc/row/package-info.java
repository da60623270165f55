/** Reads keys and change columns from rows that are Avro binary, and edits such rows. */
package io.varve.cdc.row;

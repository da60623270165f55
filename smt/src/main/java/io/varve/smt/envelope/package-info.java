/** Reads the parts of Debezium's records: their kind, source block, old key, placeholders and patches. */
package io.varve.smt.envelope;

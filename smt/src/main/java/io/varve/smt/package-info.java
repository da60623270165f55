/** Debezium's change events to flat rows, in front of any sink or behind the source connector. */
package io.varve.smt;

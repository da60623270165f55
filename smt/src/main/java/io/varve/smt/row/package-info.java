/** Flat rows as views of a change event's columns. */
package io.varve.smt.row;

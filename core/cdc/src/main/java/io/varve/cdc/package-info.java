/** Change columns, source positions, and the rules that order and fold changes. */
package io.varve.cdc;

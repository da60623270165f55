/**
 * Varve's table interface on a Delta Lake log, as Delta's PROTOCOL.md defines it.
 *
 * <p>A data file is put in place at once, since readers see only what the log names. Each commit holds its files and
 * Varve's whole state; {@link io.varve.delta.log.StateRecord} tells how that outlives other engines' checkpoints.
 */
package io.varve.delta;

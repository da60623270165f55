/**
 * Varve's table interface on a Delta Lake log, as Delta's PROTOCOL.md defines it.
 *
 * <p>A data file is put in place at once, since readers see only what the log names. Each commit holds its files and
 * Varve's whole state, as one {@code domainMetadata} action, which every Delta writer must carry into its checkpoints.
 */
package io.varve.delta;

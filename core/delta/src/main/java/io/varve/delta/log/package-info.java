/** The files under {@code _delta_log}: reading and following commits, checkpoints, table features and clean-up. */
package io.varve.delta.log;

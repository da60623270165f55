package io.varve.delta;

import io.varve.delta.log.DeltaSnapshot;
import io.varve.table.TableState;
import io.varve.table.layout.Partitioning;

/**
 * A version of a Delta table, with Varve's state read from it.
 *
 * @param lastOwnVersion that of Varve's last commit; later ones are other engines'
 */
record DeltaVersion(DeltaSnapshot head, TableState state, Partitioning partitioning, long lastOwnVersion) {}

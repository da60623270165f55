/**
 * The rules that order a table's change events and fold them into its current rows.
 *
 * <p>{@link io.varve.cdc.fold.PartitionTracker} judges one Kafka partition's events, record by record, and keeps a
 * small {@link io.varve.cdc.fold.PartitionState}. {@link io.varve.cdc.fold.TableFloor} reads from those states what a
 * truncate or a new snapshot has removed. {@link io.varve.cdc.fold.RowFold} makes a key's row from the events that are
 * left. {@link io.varve.cdc.fold.ChangeBatch} puts the first two together for a caller that has a whole batch at hand.
 */
package io.varve.cdc.fold;

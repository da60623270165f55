package io.varve.spark.materialize;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What the events of one partition have shown so far. The checkpoint keeps it, so that a run goes on where the last one
 * stopped.
 *
 * @param high the position of the last streamed event that was not sent before; empty if none follows the snapshot
 * @param highTime the latest time of any streamed event
 * @param skipping whether the last streamed event had been sent before
 * @param snapshot the first row of the newest snapshot
 * @param last the last event that changed a row
 */
record Track(
        String high,
        long highTime,
        boolean skipping,
        @Nullable Place snapshot,
        @Nullable Place truncate,
        @Nullable Place last,
        Op lastOp)
        implements Serializable {
    static final Track NONE = new Track("", Place.NO_TIME, false, null, null, null, Op.READ);
}

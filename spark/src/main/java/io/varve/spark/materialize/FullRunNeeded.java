package io.varve.spark.materialize;

/** A run cannot go on from the last one, and must read the whole source. */
final class FullRunNeeded extends Exception {
    /** @param reason carries on a sentence after "because" */
    FullRunNeeded(String reason) {
        super(reason);
    }
}

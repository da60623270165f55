package io.varve.spark.materialize;

/** A run cannot go on from the last one, and must read the whole source. */
final class StartOver extends Exception {
    /** @param reason carries on a sentence after "because" */
    StartOver(String reason) {
        super(reason);
    }
}

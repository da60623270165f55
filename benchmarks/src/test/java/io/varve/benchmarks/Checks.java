package io.varve.benchmarks;

/** Ends a benchmark whose work went wrong, or that missed its target. */
final class Checks {
    private Checks() {}

    static void require(boolean held, String otherwise) {
        if (!held) {
            throw new IllegalStateException(otherwise);
        }
    }
}

package io.varve.spark.jobs;

import java.util.List;

/**
 * How a job ended for one table.
 *
 * @param text what it did
 * @param notes what the user should know besides
 * @param faults what it could not do; any makes the command fail
 */
public record Summary(String text, List<String> notes, List<String> faults) {
    public static Summary of(String text) {
        return new Summary(text, List.of(), List.of());
    }
}

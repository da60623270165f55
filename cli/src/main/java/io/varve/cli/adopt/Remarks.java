package io.varve.cli.adopt;

import java.util.ArrayList;
import java.util.List;

/**
 * What the survey has to say.
 *
 * @param obstacles each of them stops the adoption of every table
 */
record Remarks(List<String> notes, List<String> obstacles) {
    Remarks() {
        this(new ArrayList<>(), new ArrayList<>());
    }
}

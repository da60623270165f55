package io.varve.cli.adopt;

import java.util.ArrayList;
import java.util.List;

/**
 * What planning an adoption has found to tell the user.
 *
 * @param errors each of them stops the adoption of every table
 */
record AdoptionMessages(List<String> notes, List<String> errors) {
    AdoptionMessages() {
        this(new ArrayList<>(), new ArrayList<>());
    }
}

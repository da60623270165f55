package io.varve.store;

import java.util.Optional;

/** The characters that a kind of store cannot have in a path. */
public interface NameRule {
    /** Why the store cannot hold this path, as the end of a sentence; empty if it can. */
    Optional<String> violation(String path);
}

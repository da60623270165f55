package io.varve.cli.adopt;

import io.varve.confluent.OldSink.FileName;
import io.varve.store.StorePaths;

/**
 * A file that the old sink wrote.
 *
 * @param path relative to its table
 */
record OldFile(String path, long bytes, FileName name) {

    long firstOffset() {
        return name.firstOffset();
    }

    String directory() {
        return StorePaths.parent(path);
    }
}

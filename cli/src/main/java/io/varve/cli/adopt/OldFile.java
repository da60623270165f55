package io.varve.cli.adopt;

import io.varve.connector.confluent.OldSink.FileName;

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
        return path.substring(0, Math.max(0, path.lastIndexOf('/')));
    }
}

package io.varve.cli.adopt;

import io.varve.store.Store;
import io.varve.store.StorePaths;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;

/**
 * Finds a commit that the HDFS sink left half done. The sink notes a batch's temporary files in a log, and then renames
 * them one by one. If it dies between two, the highest offset in the files' names lies past records that are in none.
 */
final class WriteAheadLogs {
    /** An unfinished commit is the last in its log. */
    private static final int TAIL_BYTES = 4 << 20;

    private WriteAheadLogs() {}

    /** One of the temporary files that a log names. Those that no log names were never committed, and do no harm. */
    static Optional<String> unfinished(Store logs, List<String> temporaryFiles) {
        for (Store.Entry log : logs.list("")) {
            if (log.path().endsWith("/log")) {
                String tail = tail(logs, log.path());
                Optional<String> named = temporaryFiles.stream()
                        .filter(path -> tail.contains(StorePaths.name(path)))
                        .findFirst();
                if (named.isPresent()) {
                    return named;
                }
            }
        }
        return Optional.empty();
    }

    private static String tail(Store logs, String path) {
        try (SeekableByteChannel log = logs.open(path)) {
            log.position(Math.max(0, log.size() - TAIL_BYTES));
            return new String(Channels.newInputStream(log).readAllBytes(), StandardCharsets.ISO_8859_1);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read " + logs.url() + "/" + path, e);
        }
    }
}

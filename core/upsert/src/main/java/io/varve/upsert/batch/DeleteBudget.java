package io.varve.upsert.batch;

import io.varve.table.file.DataFile;
import java.time.Duration;
import java.util.Collection;

/**
 * Limits what a very large table uploads to mark rows deleted. A file's deletion vector is written whole for each
 * commit, and a few hundred random keys touch every file, so that cost goes with the table and not with the changes.
 */
final class DeleteBudget {
    private static final long BYTES_A_SECOND = 512 << 10;
    private static final Duration LONGEST_INTERVAL = Duration.ofMinutes(1);

    private DeleteBudget() {}

    /** The least interval between commits that delete rows of these files. */
    static Duration interval(Collection<DataFile> touched) {
        // A Roaring bitmap takes two bytes for each position, or else one bit for each row.
        long bytes = touched.stream()
                .mapToLong(file -> Math.min(Short.BYTES * file.deleted().count(), file.rows() / Byte.SIZE))
                .sum();
        return Duration.ofMillis(Math.min(LONGEST_INTERVAL.toMillis(), 1000 * bytes / BYTES_A_SECOND));
    }
}

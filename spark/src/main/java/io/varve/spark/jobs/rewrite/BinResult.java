package io.varve.spark.jobs.rewrite;

import io.varve.common.Causes;
import io.varve.spark.data.UnreadableFileException;
import io.varve.table.file.StagedFile;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a task made of a {@link Bin}. A file that cannot be read is a result and not a failure, so that Spark neither
 * tries again nor gives up on the other directories.
 *
 * @param inputRows by path, where they were counted, deleted ones too
 * @param fault why there are no outputs
 * @param gone whether the fault is only that another job has replaced an input
 */
record BinResult(
        List<StagedFile> outputs,
        Map<String, Long> inputRows,
        @Nullable String fault,
        boolean gone) implements Serializable {

    static BinResult of(List<StagedFile> outputs, Map<String, Long> inputRows) {
        return new BinResult(List.copyOf(outputs), inputRows, null, false);
    }

    /** Throws again a failure that is not a file's. */
    static BinResult of(RuntimeException failure) {
        UnreadableFileException fault =
                Causes.find(failure, UnreadableFileException.class).orElseThrow(() -> failure);
        return new BinResult(List.of(), Map.of(), fault.getMessage(), fault.isGone());
    }
}

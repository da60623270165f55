package io.varve.upsert.index;

import io.varve.upsert.index.IndexRun.Source;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes one run of the entries of several. */
final class RunMerge {
    /** Greater than every prefix. */
    private static final long ENDED = Long.MAX_VALUE;

    /**
     * What becomes of a data file's entries.
     *
     * @param source the number of the data file that they are to name, in the new run
     * @param rows null if that is the same file
     */
    record Target(int source, @Nullable KeptRows rows) {}

    private RunMerge() {}

    /** One run with those entries of the inputs that belong to {@code sources}. */
    static IndexRun of(Path directory, List<IndexRun> inputs, List<Source> sources) throws IOException {
        return merge(
                directory,
                inputs,
                sources,
                source -> sources.contains(source) ? new Target(sources.indexOf(source), null) : null);
    }

    /** One run for data files that are copies of others, from the entries of those, whose paths have {@code targets}. */
    static IndexRun ofCopies(Path directory, List<IndexRun> inputs, List<Source> copies, Map<String, Target> targets)
            throws IOException {
        return merge(directory, inputs, copies, source -> targets.get(source.path()));
    }

    private static IndexRun merge(
            Path directory, List<IndexRun> runs, List<Source> sources, Function<Source, @Nullable Target> targets)
            throws IOException {
        List<Input> inputs = new ArrayList<>();
        long[] heads = new long[runs.size()];
        try (RunWriter writer = new RunWriter(directory, RunWriter.WHOLE, sources)) {
            for (int i = 0; i < heads.length; i++) {
                inputs.add(new Input(runs.get(i), targets));
                heads[i] = inputs.get(i).advance();
            }
            for (int least = least(heads); heads[least] != ENDED; least = least(heads)) {
                Input input = inputs.get(least);
                writer.add(input.cursor.high(), input.cursor.low(), input.source, input.row);
                heads[least] = input.advance();
            }
            return writer.finish();
        } finally {
            for (Input input : inputs) {
                input.cursor.close();
            }
        }
    }

    /** The inputs are too few for a priority queue to pay. */
    private static int least(long[] heads) {
        int least = 0;
        for (int i = 1; i < heads.length; i++) {
            least = heads[i] < heads[least] ? i : least;
        }
        return least;
    }

    private static final class Input {
        final IndexRun.Cursor cursor;
        private final @Nullable Target[] targets;
        int source;
        int row;

        Input(IndexRun run, Function<Source, @Nullable Target> targetOf) throws IOException {
            targets = new @Nullable Target[run.sources().size()];
            for (int i = 0; i < targets.length; i++) {
                targets[i] = targetOf.apply(run.sources().get(i));
            }
            cursor = run.cursor(Long.MAX_VALUE);
        }

        /** Moves to the next entry that the new run takes, and returns its prefix. */
        long advance() throws IOException {
            while (cursor.next()) {
                Target target = targets[cursor.source()];
                row = cursor.row();
                if (target != null && (target.rows() == null || target.rows().has(row))) {
                    source = target.source();
                    row = target.rows() == null
                            ? row
                            : Math.toIntExact(target.rows().moved(row));
                    return IndexRun.prefix(cursor.high());
                }
            }
            return ENDED;
        }
    }
}

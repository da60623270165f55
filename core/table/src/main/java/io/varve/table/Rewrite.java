package io.varve.table;

import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Files that take the place of others. It is lost if an entry after {@code readVersion} removed one of its inputs, or
 * if {@code requires} no longer holds.
 *
 * @param readVersion the version of the {@link Snapshot} that the inputs come from
 * @param sameRows whether the outputs hold exactly the inputs' rows, so that a streaming reader skips them
 * @param requires table properties that must have these values; an empty value means absent
 * @param update applied in the same entry; if the inputs are all of the table's files and the rows change, its schema
 *     may drop columns and change their types
 * @param inputRows how many rows each input holds; without them, a table loses its count unless the rows are the same
 * @param inOrder whether the outputs, one after another, hold the rows in the order of the inputs
 */
public record Rewrite(
        long readVersion,
        List<String> inputs,
        List<StagedFile> outputs,
        boolean sameRows,
        Map<String, String> requires,
        Update update,
        Map<String, Long> inputRows,
        boolean inOrder) {

    /** A rewrite that promises no order. */
    public Rewrite(
            long readVersion,
            List<String> inputs,
            List<StagedFile> outputs,
            boolean sameRows,
            Map<String, String> requires,
            Update update,
            Map<String, Long> inputRows) {
        this(readVersion, inputs, outputs, sameRows, requires, update, inputRows, false);
    }

    /** A rewrite that has not counted its inputs' rows. */
    public Rewrite(
            long readVersion,
            List<String> inputs,
            List<StagedFile> outputs,
            boolean sameRows,
            Map<String, String> requires,
            Update update) {
        this(readVersion, inputs, outputs, sameRows, requires, update, Map.of());
    }

    /** Why {@link #requires} does not hold of a table with these properties, if it does not. */
    public Optional<String> unmetBy(Map<String, String> properties) {
        for (Map.Entry<String, String> required : new TreeMap<>(requires).entrySet()) {
            String actual = properties.getOrDefault(required.getKey(), "");
            if (!actual.equals(required.getValue())) {
                return Optional.of("the property " + required.getKey() + " is '" + actual + "', not '"
                        + required.getValue() + "'");
            }
        }
        return Optional.empty();
    }

    /** The {@link TableChange#removedRows} of this rewrite. */
    public List<Long> rowsInOrder() {
        return sameRows && inOrder && inputRows.keySet().containsAll(inputs)
                ? inputs.stream()
                        .map(input -> inputRows.getOrDefault(input, 0L))
                        .toList()
                : List.of();
    }

    /** What a table's {@linkplain TableState#rows count of rows} becomes when this lands. */
    public long rowsAfter(long before) {
        if (before == TableState.UNCOUNTED) {
            return before;
        }
        if (!inputRows.keySet().containsAll(inputs)) {
            return sameRows ? before : TableState.UNCOUNTED;
        }
        // The rows of a file that Varve did not write were never counted.
        long removed = inputs.stream()
                .filter(input -> FileNames.isOurs(input) && !FileNames.isSibling(input))
                .mapToLong(input -> inputRows.getOrDefault(input, 0L))
                .sum();
        return before
                - removed
                + outputs.stream().mapToLong(StagedFile::tableRows).sum();
    }
}

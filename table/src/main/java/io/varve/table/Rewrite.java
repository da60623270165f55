package io.varve.table;

import java.util.List;
import java.util.Map;

/**
 * Files that take the place of others. It is lost if an entry after {@code readVersion} removed one of its inputs, or
 * if {@code requires} no longer holds.
 *
 * @param readVersion the version of the {@link Snapshot} that the inputs come from
 * @param sameRows whether the outputs hold exactly the inputs' rows, so that a streaming reader skips them
 * @param requires table properties that must have these values; an empty value means absent
 * @param update applied in the same entry
 */
public record Rewrite(
        long readVersion,
        List<String> inputs,
        List<StagedFile> outputs,
        boolean sameRows,
        Map<String, String> requires,
        Update update) {}

package io.varve.delta.log;

import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/**
 * The add actions of a table's files at one version, by path. They are kept and brought forward, because a job commits
 * one directory at a time. A sink that only appends never asks for them.
 */
public record LiveFiles(long version, Map<String, Action> adds) {
    public static final LiveFiles UNREAD = new LiveFiles(Long.MAX_VALUE, Map.of());

    /** Without {@code withStats}, only a file's count of rows is kept of its statistics, which are most of an action. */
    public LiveFiles at(long wanted, DeltaLog log, boolean withStats) {
        UnaryOperator<Action> kept = withStats ? add -> add : LiveFiles::counted;
        if (wanted == version) {
            return this;
        }
        Map<String, Action> files = new TreeMap<>(adds);
        if (wanted < version || log.read(version, wanted, entry -> apply(entry, files, kept)) < wanted) {
            files.clear();
            log.replay(wanted, Set.of(Action.ADD), add -> files.put(add.path(), kept.apply(add)));
        }
        return new LiveFiles(wanted, Collections.unmodifiableMap(files));
    }

    /**
     * An entry that gives a file a deletion vector both removes and adds it, in either order. A remove counts only if it
     * names the file's present vector, as it does for every reader.
     */
    private static void apply(CommitFile entry, Map<String, Action> files, UnaryOperator<Action> kept) {
        entry.all(Action.REMOVE)
                .forEach(remove -> files.computeIfPresent(
                        remove.path(), (path, add) -> Objects.equals(add.identity(), remove.identity()) ? null : add));
        entry.all(Action.ADD).forEach(add -> files.put(add.path(), kept.apply(add)));
    }

    private static Action counted(Action add) {
        long rows = add.rows("The statistics of " + add.path());
        return new Action(Action.ADD, add.body().deepCopy().put("stats", "{\"numRecords\":" + rows + "}"));
    }
}

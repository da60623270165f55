package io.varve.delta.log;

import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The add actions of a table's files at one version, by path. They are kept and brought forward, because a job commits
 * one directory at a time. The sink never asks for them.
 */
public record LiveFiles(long version, Map<String, Action> adds) {
    public static final LiveFiles UNREAD = new LiveFiles(Long.MAX_VALUE, Map.of());

    public LiveFiles at(long wanted, DeltaLog log) {
        if (wanted == version) {
            return this;
        }
        Map<String, Action> files = new TreeMap<>(adds);
        if (wanted < version || log.read(version, wanted, entry -> apply(entry, files)) < wanted) {
            files.clear();
            log.replay(wanted, Set.of(Action.ADD), add -> keep(add, files));
        }
        return new LiveFiles(wanted, Collections.unmodifiableMap(files));
    }

    /** An entry that gives a file a deletion vector both removes and adds it, in either order. */
    private static void apply(CommitFile entry, Map<String, Action> files) {
        entry.all(Action.REMOVE).forEach(remove -> files.remove(remove.path()));
        entry.all(Action.ADD).forEach(add -> keep(add, files));
    }

    /** Of a file's statistics only the count of rows is kept, since the rest is most of an action. */
    private static void keep(Action add, Map<String, Action> files) {
        long rows = add.rows("The statistics of " + add.path());
        files.put(
                add.path(),
                new Action(Action.ADD, add.body().deepCopy().put("stats", "{\"numRecords\":" + rows + "}")));
    }
}

package io.varve.delta;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.delta.log.Action;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaLog;
import io.varve.table.TableException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

/**
 * Checks what other engines have done to an upsert table since Varve's last commit. Its offsets stand for changes to
 * rows, so a commit that brings earlier rows back leaves it wrong for good, where an append table only lacks some rows.
 */
final class ForeignCommits {
    private final DeltaLog log;
    private final String url;

    ForeignCommits(DeltaLog log, String url) {
        this.log = log;
        this.url = url;
    }

    /** Refuses to build on a version that has lost changes. {@code live} gives its add actions, by path. */
    void requireNoLostChanges(DeltaVersion base, Supplier<Map<String, Action>> live) {
        if (!base.state().layout().upserts()) {
            return;
        }
        long lastOwn = base.lastOwnVersion();
        // What is wrong with each version since, or nothing.
        Map<Long, String> faults = new HashMap<>(Map.of(lastOwn, ""));
        long reached = log.read(lastOwn, base.head().version(), entry -> {
            JsonNode info = entry.info();
            long parent = info.path("operation").asText().equals("RESTORE")
                    ? info.path("operationParameters").path("version").asLong(-1)
                    : entry.version() - 1;
            String inherited = faults.getOrDefault(parent, rolledBack(lastOwn));
            faults.put(
                    entry.version(),
                    inherited.isEmpty() && ignoresVectors(entry, live) ? rewritten(entry.version()) : inherited);
        });
        String fault = faults.getOrDefault(reached, "");
        if (!fault.isEmpty()) {
            throw new TableException(fault + ", or load the topic into a new table.");
        }
    }

    /** Whether an entry removes a file without naming its deletion vector, which leaves the file in the table. */
    private static boolean ignoresVectors(CommitFile entry, Supplier<Map<String, Action>> live) {
        return entry.leaving().stream()
                .filter(remove -> remove.deletionVector().isEmpty())
                .anyMatch(remove -> {
                    Action add = live.get().get(remove.path());
                    return add != null && add.deletionVector().isPresent();
                });
    }

    private String rolledBack(long lastOwn) {
        return url
                + " was rolled back with RESTORE, so it lacks changes that its Kafka offsets have passed. RESTORE it to"
                + " version " + lastOwn;
    }

    private String rewritten(long version) {
        return "Version " + version + " of " + url + " rewrote files without their deletion vectors, as the optimize of"
                + " delta-rs 1.5 does, so deleted rows are back and others are there twice. Do not use that engine to"
                + " rewrite this table. RESTORE it to version " + (version - 1);
    }
}

package io.varve.cli.status;

import io.varve.table.admin.Status;
import io.varve.table.admin.Unpublished;
import io.varve.table.offsets.Pause;
import io.varve.upsert.batch.DoubtfulRows;
import io.varve.upsert.batch.SnapshotProgress;
import io.varve.upsert.batch.SnapshotWait;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * A table's status, and what is wrong with it.
 *
 * @param lag null if Kafka was not asked, or cannot tell
 */
record TableHealth(Status status, @Nullable TableLag lag) {
    private static final int MOST_NAMED = 5;

    /** What needs an operator. */
    enum ProblemKind {
        STUCK,
        PAUSED,
        NO_TASK,
        WAITING,
        INCOMPLETE,
        DOUBTFUL;

        String label() {
            return name().replace('_', ' ');
        }
    }

    record Problem(ProblemKind kind, String message) {}

    List<Problem> problems() {
        List<Problem> problems = new ArrayList<>();
        status.unpublished().stream()
                .filter(Unpublished::stuck)
                .forEach(version -> problems.add(new Problem(ProblemKind.STUCK, version.describe())));
        // One cause usually pauses all of a table's partitions.
        Set<String> causes = new HashSet<>();
        Pause.in(status.state()).stream()
                .filter(pause -> causes.add(pause.cause()))
                .forEach(pause -> problems.add(new Problem(
                        ProblemKind.PAUSED,
                        "Since " + pause.since() + ", at " + pause.source() + ": " + pause.cause())));
        if (lag != null && !lag.unattended().isEmpty()) {
            List<TopicPartition> partitions = lag.unattended();
            problems.add(new Problem(
                    ProblemKind.NO_TASK,
                    "The table is behind, and no task reads "
                            + partitions.stream()
                                    .limit(MOST_NAMED)
                                    .map(TopicPartition::toString)
                                    .collect(Collectors.joining(", "))
                            + (partitions.size() > MOST_NAMED
                                    ? " and " + (partitions.size() - MOST_NAMED) + " more"
                                    : "")
                            + ". Check the connector's status in Kafka Connect, and restart its failed tasks."));
        }
        if (SnapshotWait.in(status.state()).filter(SnapshotWait::isPending).isPresent()) {
            problems.add(new Problem(
                    ProblemKind.WAITING,
                    "The table takes no records until Debezium's next snapshot. Signal one, or cancel the wait with"
                            + " `varve rewind --to-current`."));
        }
        SnapshotProgress.problem(status.state(), Instant.now())
                .ifPresent(message -> problems.add(new Problem(ProblemKind.INCOMPLETE, message)));
        DoubtfulRows.problem(status.state())
                .ifPresent(message -> problems.add(new Problem(ProblemKind.DOUBTFUL, message)));
        return problems;
    }

    boolean isHealthy() {
        return problems().isEmpty();
    }
}

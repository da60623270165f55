package io.varve.connector.task;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.connector.background.Job;
import io.varve.connector.background.JobQueue;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.offsets.Pause;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the {@link Pause} notes of one task's partitions in a table, for {@code varve status} and for the partitions'
 * next task. A note that names an unwritten record is never removed, so a late write by a zombie task hides no loss.
 */
final class PauseNotes {
    private static final Logger LOG = LoggerFactory.getLogger(PauseNotes.class);
    private static final int MOST_CAUSE_CHARS = 1_000;

    /** Why a table is paused. */
    record Trouble(Instant since, String cause) {}

    private final String url;
    private final Supplier<Table> table;
    private final JobQueue jobs;
    private final String connector;
    private final String routing;

    /**
     * @param table opens the table anew, so that a writer's claim to a layout is no obstacle
     */
    PauseNotes(String url, Supplier<Table> table, JobQueue jobs, String connector, String routing) {
        this.url = url;
        this.table = table;
        this.jobs = jobs;
        this.connector = connector;
        this.routing = routing;
    }

    /** The notes on these partitions, also those made under an earlier {@code source.id}. */
    List<Pause> on(List<SourcePartition> partitions, TableState state) {
        return Pause.storedIn(state).stream()
                .filter(note -> partitions.contains(note.source())
                        ? isOurs(note.source(), state)
                        : state.progress(note.source()).owner().equals(connector)
                                && partitions.stream().anyMatch(source -> isSameInKafka(source, note.source())))
                .toList();
    }

    private static boolean isSameInKafka(SourcePartition one, SourcePartition other) {
        return one.topic().equals(other.topic()) && one.partition() == other.partition();
    }

    private boolean isOurs(SourcePartition source, TableState state) {
        String owner = state.progress(source).owner();
        return owner.isEmpty() || owner.equals(connector);
    }

    /** Whether the note's record must still come. Under other transforms it may be dropped, or go to another table. */
    boolean isBinding(Pause note, List<SourcePartition> partitions, TableState state) {
        return partitions.contains(note.source()) && note.routing().equals(routing) && note.isUnwrittenIn(state);
    }

    boolean isWriting() {
        return !jobs.isEmpty();
    }

    /**
     * Brings the notes on {@code partitions} up to date, in the background. It tries once.
     *
     * @param trouble null if the table is not paused
     * @param firstRecords the offset of the first record that waits, where one does
     */
    void write(List<SourcePartition> partitions, @Nullable Trouble trouble, Map<SourcePartition, Long> firstRecords) {
        jobs.add(new Job() {
            @Override
            public void run() {
                try {
                    Table opened = table.get();
                    if (opened.state().isPresent()) {
                        opened.update(state -> plan(state, partitions, trouble, firstRecords));
                    }
                } catch (RuntimeException e) {
                    LOG.warn(
                            "Cannot record in {} whether it is paused, so `varve status` may be out of date: {}",
                            url,
                            e.getMessage());
                }
            }

            @Override
            public void done() {}
        });
    }

    private Update plan(
            TableState state,
            List<SourcePartition> partitions,
            @Nullable Trouble trouble,
            Map<SourcePartition, Long> firstRecords) {
        Map<String, String> properties = new TreeMap<>();
        Map<SourcePartition, Long> offsets = new TreeMap<>();
        firstRecords.forEach((source, offset) ->
                offsets.put(source, offset >= state.progress(source).nextOffset() ? offset : NONE));
        for (Pause note : on(partitions, state)) {
            if (isBinding(note, partitions, state)) {
                offsets.merge(
                        note.source(), note.offset(), (ours, noted) -> ours == NONE ? noted : Math.min(ours, noted));
            } else {
                properties.put(note.key(), "");
            }
        }
        if (trouble != null) {
            if (offsets.isEmpty() && !partitions.isEmpty()) {
                offsets.put(partitions.get(0), NONE);
            }
            String cause = trouble.cause().substring(0, Math.min(trouble.cause().length(), MOST_CAUSE_CHARS));
            offsets.forEach((source, offset) -> {
                if (isOurs(source, state)) {
                    Pause note = new Pause(source, trouble.since(), offset, routing, cause);
                    properties.put(note.key(), note.toJson());
                }
            });
        }
        return Update.ofProperties(properties);
    }
}

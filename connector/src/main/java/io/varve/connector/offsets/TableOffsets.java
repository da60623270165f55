package io.varve.connector.offsets;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.connector.background.Job;
import io.varve.connector.config.TableConfig;
import io.varve.connector.config.UpsertConfig;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.batch.SnapshotWait;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One table's offsets in each assigned partition, and what follows when they disagree with the consumer or the log. */
public final class TableOffsets {
    private static final Logger LOG = LoggerFactory.getLogger(TableOffsets.class);

    private final Table table;
    private final TableConfig config;
    private final String url;
    private final Owner owner;
    private final Assignment assignment;
    private final Clock clock;
    private final TableMetrics metrics;
    private final Map<AssignedPartition, PartitionOffsets> byPartition = new LinkedHashMap<>();
    private final Set<AssignedPartition> claiming = new LinkedHashSet<>();
    private final Map<PartitionOffsets, LongSummaryStatistics> skipped = new LinkedHashMap<>();

    public TableOffsets(
            Table table, TableConfig config, Owner owner, Assignment assignment, Clock clock, TableMetrics metrics) {
        this.table = table;
        this.config = config;
        this.url = table.store().url();
        this.owner = owner;
        this.assignment = assignment;
        this.clock = clock;
        this.metrics = metrics;
    }

    /** Null until the partition is claimed. */
    public @Nullable PartitionOffsets of(AssignedPartition assigned) {
        return byPartition.get(assigned);
    }

    /** Whether the task has claimed a partition with this number. */
    public boolean hasPartition(int number) {
        return byPartition.keySet().stream()
                .anyMatch(assigned -> assigned.partition().partition() == number);
    }

    /** Whether the task has polled a partition with this number for so long without a record. */
    public boolean isQuietFor(int number, long millis) {
        return all().stream()
                .anyMatch(offsets -> offsets.assigned().partition().partition() == number
                        && offsets.isQuietFor(millis, assignment.pollingTime(), assignment.caughtUpTo()));
    }

    public boolean isEmpty() {
        return byPartition.isEmpty();
    }

    /** Whether a claim is under way. */
    public boolean isClaiming() {
        return !claiming.isEmpty();
    }

    /** The partitions that are claimed, and those that are being claimed. */
    public List<AssignedPartition> partitions() {
        List<AssignedPartition> partitions = new ArrayList<>(byPartition.keySet());
        partitions.addAll(claiming);
        return partitions;
    }

    Collection<PartitionOffsets> all() {
        return byPartition.values();
    }

    /** This partition and the others of its topic that no claim has; empty if a claim has this one. */
    public List<AssignedPartition> unclaimedWith(AssignedPartition assigned) {
        return isUnclaimed(assigned)
                ? assignment.ofTopic(assigned.partition().topic()).stream()
                        .filter(this::isUnclaimed)
                        .toList()
                : List.of();
    }

    private boolean isUnclaimed(AssignedPartition assigned) {
        return !byPartition.containsKey(assigned) && !claiming.contains(assigned);
    }

    /** The job that claims the partitions, and then gives the table's state to {@code then}. */
    public Job claim(List<AssignedPartition> partitions, Consumer<TableState> then) {
        claiming.addAll(partitions);
        List<SourcePartition> sources =
                partitions.stream().map(AssignedPartition::source).toList();
        return new ClaimJob(table, config, owner, clock, sources, state -> {
            SnapshotWait wait = snapshotWait(state);
            for (AssignedPartition assigned : partitions) {
                if (claiming.remove(assigned)) {
                    Progress progress = state.progress(assigned.source());
                    byPartition.put(
                            assigned,
                            new PartitionOffsets(assigned, progress, wait, clock.millis(), assignment.pollingTime()));
                }
            }
            then.accept(state);
        });
    }

    private @Nullable SnapshotWait snapshotWait(TableState state) {
        SnapshotWait wait = SnapshotWait.in(state).orElse(null);
        if (wait != null && wait.isPending()) {
            if (config.upsert().filter(UpsertConfig::partialSnapshots).isPresent()) {
                throw new ConnectException(url + " waits for a snapshot that replaces its rows, but with"
                        + " upsert.partial.snapshots=true none does. Set it to false until the snapshot has landed.");
            }
            LOG.warn(
                    "{} takes no records until Debezium sends a new snapshot, as `varve rewind --to-snapshot` has asked."
                            + " To cancel that, run `varve rewind {} --to-current`.",
                    url,
                    url);
        }
        return wait;
    }

    /**
     * Whether the record is to be written. It is not if the table has it, if the consumer must seek first, or if the table
     * waits for a later snapshot.
     *
     * @throws TopicMismatchException if the table's offsets do not stand for this topic's records
     * @throws RecordsExpiredException if Kafka no longer has a record that waited for the table
     */
    public boolean isNew(PartitionOffsets offsets, SinkRecord record, long timestamp) {
        // With a record in hand, it is too late to seek past it.
        offsets.assigned().opened();
        checkStart(offsets);
        if (!Assignment.isWanted(offsets.assigned())) {
            return false;
        }
        if (offsets.has(record.originalKafkaOffset())) {
            skip(offsets, record, timestamp);
            return false;
        }
        requireProof(offsets);
        if (offsets.expected() != NONE && record.originalKafkaOffset() > offsets.expected()) {
            throw new RecordsExpiredException(
                    url, offsets.assigned().source(), offsets.expected(), record.originalKafkaOffset());
        }
        if (offsets.passesOver(record, timestamp)) {
            advance(offsets, record.originalKafkaOffset(), timestamp, NONE);
            return false;
        }
        return true;
    }

    /** Adds a new record to the open batch's offsets, whether it became a row, a dead letter or nothing. */
    public void advance(PartitionOffsets offsets, long offset, long timestamp, long partitionTime) {
        offsets.advance(offset, timestamp, partitionTime, assignment.pollingTime());
    }

    public BatchOffsets seal() {
        return new BatchOffsets(all());
    }

    /** Readers see the oldest sealed batch, so the group may pass it. */
    public void published(BatchOffsets batch) {
        batch.published();
        logSkipped();
        assignment.requestCommit();
    }

    /** Lowers the offsets that the group is about to get to what this table allows. */
    public void limit(Map<TopicPartition, Long> acknowledged) {
        byPartition.forEach((assigned, offsets) -> acknowledged.computeIfPresent(
                assigned.partition(), (partition, offset) -> Math.min(offset, offsets.firstUnacknowledgeable())));
    }

    public boolean awaitsProof() {
        return all().stream().anyMatch(PartitionOffsets::awaitsProof);
    }

    /** Whether a partition that was revoked has records that readers cannot see yet. */
    public boolean hasUnpublishedRevoked() {
        return all().stream()
                .anyMatch(offsets -> offsets.assigned().isClosed() && offsets.firstUnpublished() != Long.MAX_VALUE);
    }

    public void removeRevoked() {
        logSkipped();
        claiming.removeIf(AssignedPartition::isClosed);
        byPartition.keySet().removeIf(AssignedPartition::isClosed);
    }

    /** Plans the update that raises idle partitions' times and clears spent seeks. It may run on any thread. */
    public Function<TableState, Update> planRefresh() {
        logSkipped();
        long idleMs = config.watermarkIdleMs().orElse(Long.MAX_VALUE);
        Map<SourcePartition, UnaryOperator<Progress>> plans = new LinkedHashMap<>();
        byPartition.forEach((assigned, offsets) -> plans.put(
                assigned.source(), offsets.refresh(idleMs, assignment.pollingTime(), assignment.caughtUpTo())));
        return state -> {
            Map<SourcePartition, Progress> changed = new LinkedHashMap<>();
            plans.forEach((source, plan) -> {
                if (state.progress(source).owner().equals(owner.name())) {
                    changed.put(source, plan.apply(state.progress(source)));
                }
            });
            return Update.ofSources(changed);
        };
    }

    /** Compares each partition's offset with the consumer's position, where that has become known. */
    public void checkStarts() {
        all().forEach(this::checkStart);
    }

    private void checkStart(PartitionOffsets offsets) {
        long position = offsets.assigned().position();
        long gap = offsets.checkStart();
        if (offsets.assigned().position() > position) {
            metrics.add(Count.RECORDS_SKIPPED, offsets.assigned().position() - position);
            LOG.info(
                    "Skipped offsets {} to {} of {} unread, since an operator has set the offset of {}",
                    position,
                    offsets.assigned().position() - 1,
                    offsets.assigned().source(),
                    url);
        }
        if (gap > 0) {
            metrics.add(Count.GAP_OFFSETS, gap);
            LOG.warn(
                    "{} goes on at offset {} of {}, and was at {}. That is normal with transactions, compaction, filters,"
                            + " dropped tombstones and routing. Otherwise retention has deleted the records in between,"
                            + " or the consumer group was moved past them. If Kafka still has them, `varve rewind` loads"
                            + " them.",
                    url,
                    offsets.assigned().earliest(),
                    offsets.assigned().source(),
                    offsets.assigned().earliest() - gap);
        }
    }

    private void skip(PartitionOffsets offsets, SinkRecord record, long timestamp) {
        long offset = record.originalKafkaOffset();
        String contradiction = offsets.contradiction(offset, timestamp);
        if (contradiction != null) {
            throw mismatch(
                    offsets,
                    "cannot hold the record at offset " + offset + ": " + contradiction
                            + ". The topic was recreated, or this is another cluster. ");
        }
        offsets.skip(offset);
        skipped.computeIfAbsent(offsets, first -> new LongSummaryStatistics()).accept(offset);
        metrics.add(Count.RECORDS_SKIPPED, 1);
    }

    /** The record that would prove the skipped ones must come before any new one. */
    private void requireProof(PartitionOffsets offsets) {
        if (offsets.awaitsProof()) {
            throw mismatch(
                    offsets,
                    "the topic has no record at offset " + (offsets.next() - 1) + ", so nothing proves that the table"
                            + " has the records that were skipped. If log compaction or a changed transform has removed"
                            + " that record, run `varve rewind " + url + " --topic "
                            + offsets.assigned().source().topic()
                            + " --partition " + offsets.assigned().source().partition() + " --to-offset "
                            + offsets.next()
                            + "` and restart the task. Otherwise the topic was recreated, or this is another cluster. ");
        }
    }

    private TopicMismatchException mismatch(PartitionOffsets offsets, String finding) {
        offsets.distrust();
        return new TopicMismatchException(
                url + " holds " + offsets.assigned().source() + " up to offset " + offsets.next()
                        + ", but " + finding
                        + "To load the topic from its start, give the connector a new source.id, or stop it"
                        + " and reset its offsets with DELETE /connectors/" + owner.name() + "/offsets.");
    }

    private void logSkipped() {
        skipped.forEach((offsets, seen) -> {
            String what = seen.getCount() + " records at offsets " + seen.getMin() + " to " + seen.getMax() + " of "
                    + offsets.assigned().source();
            if (offsets.awaitsProof()) {
                LOG.warn(
                        "Skipped {}, and will not acknowledge them until the record at offset {} proves that {} has"
                                + " them. If the topic was recreated, give the connector a new source.id.",
                        what,
                        offsets.next() - 1,
                        url);
            } else {
                LOG.info("Skipped {}, which {} already has", what, url);
            }
        });
        skipped.clear();
    }

    /**
     * Whether someone else has moved the table's offsets, or a wait for a snapshot has begun or ended. Call it only
     * between jobs.
     */
    public boolean disagreeWith(TableState state) {
        SnapshotWait wait = SnapshotWait.in(state).orElse(null);
        for (PartitionOffsets offsets : all()) {
            Progress progress = state.progress(offsets.assigned().source());
            if (progress.nextOffset() != offsets.published()
                    || !progress.owner().equals(owner.name())
                    || !Objects.equals(offsets.snapshotWait(), wait)) {
                return true;
            }
        }
        return false;
    }

    /**
     * Forgets the offsets, and sends each partition back to its first record that the table lacks.
     *
     * @return the partitions, to be claimed again
     */
    public List<AssignedPartition> abandon(TableState state) {
        for (PartitionOffsets offsets : all()) {
            Progress progress = state.progress(offsets.assigned().source());
            if (!progress.owner().isEmpty() && !progress.owner().equals(owner.name())) {
                throw ClaimJob.takenOver(progress.owner(), offsets.assigned().source(), url);
            }
            boolean setBack = progress.nextOffset() != NONE && progress.nextOffset() < offsets.published();
            long target = setBack ? progress.nextOffset() : offsets.firstUnacknowledgeable();
            if (target != Long.MAX_VALUE) {
                offsets.assigned().seekBack(target);
            }
        }
        List<AssignedPartition> partitions = partitions();
        byPartition.clear();
        return partitions;
    }
}

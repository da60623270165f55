package io.varve.upsert.batch;

import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.PartitionState;
import io.varve.common.UserException;
import io.varve.table.TableState;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.Collection;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** Refuses records whose place in Kafka does not let them be applied exactly once. */
final class SourceChecks {
    private SourceChecks() {}

    /** A shard is known by its partition's number alone. */
    static void requireOneTopic(TableState state, Batch batch) {
        Set<String> topics = new TreeSet<>();
        state.sources().forEach((source, progress) -> {
            if (progress.nextOffset() != Progress.NONE || batch.offsets().containsKey(source)) {
                topics.add(source.topic() + (source.sourceId().isEmpty() ? "" : " of source.id " + source.sourceId()));
            }
        });
        if (topics.size() > 1) {
            throw new UserException("An upsert table takes one topic of one source.id, but this one is given " + topics
                    + ". Give each its own table with table.name, or set source.id back.");
        }
    }

    /** In a table with no key, each event must be applied once and in order, since equal rows are only counted. */
    static void requireCountable(ShardStates stored, Collection<ShardEvents> batch) {
        Set<Integer> partitions = new TreeSet<>();
        stored.all().forEach((number, shard) -> {
            if (shard.order().last() != null) {
                partitions.add(number);
            }
        });
        for (ShardEvents shard : batch) {
            if (shard.events().stream().anyMatch(event -> event.op() != Operation.TRUNCATE)) {
                partitions.add(shard.number());
            }
            ShardState state = stored.of(shard.number());
            if (shard.firstOffset() < state.nextOffset() && !startsAfresh(shard, state)) {
                throw new UserException("The offset of " + shard.source() + " was set back, and a table with no key"
                        + " would count those records twice. Set it to " + state.nextOffset() + " with `varve rewind`,"
                        + " or to the start of a snapshot.");
            }
        }
        if (partitions.size() > 1) {
            throw new UserException("The records have no key and come from the partitions " + partitions + ", so a"
                    + " delete cannot find its row. Give the topic one partition, or give the records a key with"
                    + " Debezium's message.key.columns, and load a new snapshot into a new table.");
        }
    }

    private static boolean startsAfresh(ShardEvents shard, ShardState state) {
        Coordinates snapshot = state.order().snapshot();
        return snapshot != null
                && shard.firstOffset() <= snapshot.offset()
                && !shard.events().isEmpty()
                && shard.events().get(0).op() == Operation.SNAPSHOT;
    }

    /** For events that an earlier batch took for a redelivery, and that have turned out to be new. */
    static UserException skippedWrongly(String url, SourcePartition source, PartitionState before) {
        long offset = Objects.requireNonNull(before.replay()).firstOffset();
        return new UserException("The records of " + source + " from offset " + offset + " were skipped as sent twice,"
                + " but come from another server's log or from a clock that was set back. Apply them with `varve rewind "
                + url + " --topic " + source.topic() + " --partition " + source.partition() + " --to-offset " + offset
                + "`, and restart the task.");
    }
}

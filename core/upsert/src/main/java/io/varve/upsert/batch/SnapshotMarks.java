package io.varve.upsert.batch;

import io.varve.cdc.fold.Operation;
import java.util.HashSet;
import java.util.Set;

/**
 * Where Debezium's marks show that snapshots begin among a shard's events. Positions do not always: after a crash, Debezium
 * reads a snapshot's signal again, and sends all rows a second time at the same position.
 *
 * @param starts the offsets of the rows that begin a snapshot
 * @param ended the shard's {@link ShardState#snapshotEnded} after the events
 */
record SnapshotMarks(Set<Long> starts, boolean ended) {
    static SnapshotMarks of(ShardEvents shard, ShardState before) {
        Set<Long> starts = new HashSet<>();
        boolean ended = before.snapshotEnded() && shard.firstOffset() >= before.nextOffset();
        for (int i = 0; i < shard.events().size(); i++) {
            if (shard.operation(i) == Operation.SNAPSHOT) {
                boolean last = shard.kind(i) == ChangeRecord.Kind.LAST_OF_SNAPSHOT;
                // The only row of a snapshot may be marked as its last.
                if (shard.kind(i) == ChangeRecord.Kind.FIRST_OF_SNAPSHOT || (last && ended)) {
                    starts.add(shard.events().get(i).at().offset());
                }
                ended = last;
            }
        }
        return new SnapshotMarks(starts, ended);
    }
}

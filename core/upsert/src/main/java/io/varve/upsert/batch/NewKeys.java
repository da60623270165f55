package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowKey;
import io.varve.upsert.files.KeyBounds;
import java.nio.ByteBuffer;
import java.util.stream.IntStream;

/**
 * What {@link StrayKeys} needs of one shard's part of a batch: the keys that have no row in the shard, and those that lose
 * theirs. A key is known by its number among the {@link ShardKeys}.
 */
final class NewKeys {
    private final ShardKeys keys;
    private final ShardEvents shard;
    private final int[] withoutRow;

    NewKeys(ShardKeys keys) {
        this.keys = keys;
        shard = keys.shard();
        withoutRow =
                IntStream.range(0, keys.size()).filter(key -> !keys.hasRow(key)).toArray();
    }

    int number() {
        return shard.number();
    }

    KeyBounds bounds() {
        return shard.bounds();
    }

    /** Whether the batch has the first records that the Kafka partition ever had. */
    boolean startsPartition() {
        return shard.firstOffset() == 0;
    }

    boolean hasAny() {
        return withoutRow.length > 0 || deleted().length > 0;
    }

    int[] withoutRow() {
        return withoutRow;
    }

    int[] deleted() {
        return IntStream.range(0, keys.size()).filter(keys::isDeleted).toArray();
    }

    /** Whether the batch changes a key in this shard. */
    boolean changes(RowKey key) {
        return keys.contains(key);
    }

    RowKey key(int key) {
        return keys.key(key);
    }

    /** The part of a key's hash that is recorded. */
    long hash(int key) {
        return ByteBuffer.wrap(key(key).bytes()).getLong();
    }

    ChangeEvent firstEvent(int key) {
        return keys.first(key);
    }

    /** The Kafka timestamp of the key's first record in the batch. */
    long timestamp(int key) {
        return shard.timestampOf(firstEvent(key));
    }

    /** Whether the key's first event says that the database had a row for it. */
    boolean expectsRow(int key) {
        ChangeEvent first = firstEvent(key);
        return first.at().position() != null && (first.op() == Operation.UPDATE || first.op() == Operation.DELETE);
    }
}

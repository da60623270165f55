package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeBatch;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowKey;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.index.Hashes;
import io.varve.upsert.index.ShardIndex.Match;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The keys that a batch changes in one shard, numbered in the order of the key index, and their stored rows.
 *
 * <p>Most keys have only events that say all there is to say of their row. The last of them stands for the key, and its
 * row stays in the batch's buffer. Only the other keys get a {@link KeyHistory}, with their rows in the heap.
 */
final class ShardKeys {
    private final ShardEvents shard;
    private final Hashes keys;
    private final int[] firstEvents;
    private final int[] lastEvents;
    private final BitSet lastRows = new BitSet();
    private final BitSet hasRow = new BitSet();
    private final List<KeyHistory> histories = new ArrayList<>();
    private final List<Match> stored;

    ShardKeys(ShardEvents shard, ChangeBatch changes, LiveRows table) {
        this.shard = shard;
        Steps steps = new Steps(changes);
        keys = new Hashes(steps.hashes.size());
        firstEvents = new int[steps.hashes.size()];
        lastEvents = new int[steps.hashes.size()];
        BitSet held = group(steps, !table.columns().isKeyless());
        stored = table.find(shard.number(), keys, shard.bounds());
        stored.forEach(match -> hasRow.set(match.key()));
        if (!held.isEmpty()) {
            makeHistories(changes, held);
        }
    }

    /** The events that take effect, each under its key. An update that changes a key is a step for both. */
    private final class Steps {
        final Hashes hashes = new Hashes(shard.events().size());
        final int[] events = new int[shard.events().size() + shard.withOldKey()];
        final BitSet needHistory = new BitSet();

        Steps(ChangeBatch changes) {
            changes.effective(shard.events().stream()).forEach(event -> {
                int step = hashes.size();
                hashes.add(event.key());
                events[step] = shard.indexOf(event, step == 0 ? 0 : events[step - 1] + 1);
                if (shard.needsHistory(events[step])) {
                    needHistory.set(step);
                }
            });
        }
    }

    /**
     * Numbers the keys, and returns the events that their histories need.
     *
     * @param replaces whether an event that needs no history makes its key's earlier ones void
     */
    private BitSet group(Steps steps, boolean replaces) {
        int[] order = steps.hashes.order();
        BitSet held = new BitSet();
        for (int from = 0, to = 0; from < order.length; from = to) {
            int firstHeld = -1;
            for (; to < order.length && steps.hashes.areEqual(order[from], order[to]); to++) {
                if (firstHeld < 0 && steps.needHistory.get(order[to])) {
                    firstHeld = replaces ? Math.max(from, to - 1) : from;
                }
            }
            int last = steps.events[order[to - 1]];
            firstEvents[keys.size()] = steps.events[order[from]];
            lastEvents[keys.size()] = last;
            keys.add(steps.hashes, order[from]);
            if (firstHeld >= 0) {
                for (int i = firstHeld; i < to; i++) {
                    held.set(steps.events[order[i]]);
                }
            } else if (shard.operation(last) != Operation.DELETE) {
                lastRows.set(last);
            }
        }
        return held;
    }

    private void makeHistories(ChangeBatch changes, BitSet held) {
        shard.hold(held);
        @Nullable KeyHistory[] byKey = new @Nullable KeyHistory[keys.size()];
        changes.effective(held.stream().mapToObj(shard.events()::get)).forEach(event -> {
            int key = keys.search(event.key());
            if (byKey[key] == null) {
                KeyHistory history = new KeyHistory();
                byKey[key] = history;
                histories.add(history);
            }
            Objects.requireNonNull(byKey[key]).add(event);
        });
        for (Match match : stored) {
            KeyHistory history = byKey[match.key()];
            if (history != null) {
                history.add(match);
            }
        }
    }

    ShardEvents shard() {
        return shard;
    }

    int size() {
        return keys.size();
    }

    RowKey key(int number) {
        return keys.get(number);
    }

    boolean contains(RowKey key) {
        return keys.search(key) >= 0;
    }

    /** Whether the key has a live row in the shard. */
    boolean hasRow(int number) {
        return hasRow.get(number);
    }

    /** The first event that changes the key. Where an update changes a key, it is that of the old key too. */
    ChangeEvent first(int number) {
        return shard.events().get(firstEvents[number]);
    }

    /** Whether the batch leaves the key with no row. An update that changes a key does so for the old one. */
    boolean isDeleted(int number) {
        int last = lastEvents[number];
        return shard.operation(last) == Operation.DELETE
                || (shard.needsHistory(last) && !shard.keys().get(last).equals(key(number)));
    }

    /** The live rows of all the keys. */
    List<Match> stored() {
        return stored;
    }

    /** The events that give the keys with no history their rows. */
    BitSet lastRows() {
        return lastRows;
    }

    List<KeyHistory> histories() {
        return histories;
    }
}

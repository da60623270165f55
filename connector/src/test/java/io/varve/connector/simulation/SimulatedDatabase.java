package io.varve.connector.simulation;

import io.varve.connector.upsert.ChangeTopic;
import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;

/** A Postgres table under a random workload, and Debezium, which sends its changes to a topic. */
final class SimulatedDatabase {
    private static final long OUTAGE_MS = Duration.ofHours(1).toMillis();

    record Row(long n, String large) {}

    final SortedMap<Long, Row> rows = new TreeMap<>();

    /** When the newest snapshot was taken. */
    long snapshotTime = Long.MIN_VALUE;

    private final ChangeTopic topic;
    private final Random random;
    private final int ids;
    private final List<Change> sinceSnapshot = new ArrayList<>();
    private long lsn;
    private long time;

    /** @param ids how many keys there can be */
    SimulatedDatabase(ChangeTopic topic, int ids, Random random) {
        this.topic = topic;
        this.ids = ids;
        this.random = random;
    }

    /** One transaction, or now and then a restart of Debezium. */
    void step() {
        int dice = random.nextInt(ids < 10 ? 60 : 200);
        if (dice == 0) {
            rows.clear();
            stream(Change.of("t", 0, 0, null, next()));
        } else if (dice == 1 && rows.size() > 1) {
            // Debezium has lost its place, and misses a delete.
            rows.remove(rows.firstKey());
            snapshot();
        } else if (dice < 6) {
            int from = Math.max(0, sinceSnapshot.size() - random.nextInt(12));
            sinceSnapshot.subList(from, sinceSnapshot.size()).forEach(this::send);
        } else {
            change(next());
        }
    }

    /** Sends every row, and then a transaction that was open meanwhile. */
    void snapshot() {
        if (rows.isEmpty()) {
            change(next());
        }
        long open = ++lsn;
        time += OUTAGE_MS;
        At at = next();
        snapshotTime = at.time();
        sinceSnapshot.clear();
        // Debezium's stream may take one more step after the snapshot has begun.
        At moved = new At(++lsn, at.time());
        long movesAt = Math.floorMod(at.lsn(), 2L * ids);
        rows.forEach((id, row) -> send(Change.of("r", id, row.n(), row.large(), id < movesAt ? at : moved)));
        change(new At(open, ++time));
    }

    private void change(At at) {
        long id = random.nextInt(ids);
        long other = random.nextInt(ids);
        Row row = rows.get(id);
        int dice = random.nextInt(20);
        if (row == null || dice < 3) {
            rows.put(id, new Row(at.lsn(), "large " + at.lsn()));
            stream(Change.of(row == null ? "c" : "u", id, at.lsn(), "large " + at.lsn(), at));
        } else if (dice < 5) {
            rows.remove(id);
            stream(Change.of("d", id, 0, null, at));
        } else if (dice < 10 && !rows.containsKey(other)) {
            rows.put(other, rows.remove(id));
            stream(new Change("d", id, 0, null, other, at));
            stream(new Change("c", other, row.n(), null, id, at));
        } else {
            rows.put(id, new Row(at.lsn(), row.large()));
            stream(Change.of("u", id, at.lsn(), null, at));
        }
    }

    private At next() {
        return new At(++lsn, ++time);
    }

    private void stream(Change change) {
        sinceSnapshot.add(change);
        send(change);
    }

    private void send(Change change) {
        if (change.op().equals("t")) {
            topic.send(change, random.nextInt(topic.partitions()));
        } else {
            topic.send(change);
        }
    }
}

package io.varve.spark;

import io.varve.cdc.SourcePositions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** A table of {@code id}, {@code shelf} and a large {@code body}, which sends its changes as Varve's transform does. */
final class Database {
    /** The time of position 0. Each later position is one second later. */
    static final long EPOCH = 1_798_000_000_000L;

    final ChangeTopic topic;
    private final List<Map<String, Object>> rows = new ArrayList<>();
    private final List<Map<String, Object>> sinceSnapshot = new ArrayList<>();
    private boolean tombstones;
    private boolean binlog;
    private long position;
    private long logStart;

    Database(ChangeTopic topic) {
        this.topic = topic;
    }

    /** As DuckDB prints them, sorted. */
    List<String> rows() {
        List<String> columns = topic.dataColumns();
        return rows.stream()
                .map(row -> String.join(
                        "|",
                        columns.stream()
                                .map(column -> String.valueOf(row.getOrDefault(column, "NULL")))
                                .toList()))
                .sorted()
                .toList();
    }

    Database withTombstones(boolean sent) {
        tombstones = sent;
        return this;
    }

    /** Gives MySQL's positions in place of Postgres's. */
    Database withBinlog() {
        binlog = true;
        return this;
    }

    long time() {
        return EPOCH + 1000 * position;
    }

    Database insert(long id, String body) {
        Map<String, Object> row = Map.of("id", id, "shelf", "a", "body", body);
        rows.add(row);
        position++;
        return send("c", row, Map.of());
    }

    /** Leaves the body as it is, unless it is among the values. A new id is a delete and a create. */
    Database update(long id, Map<String, Object> values) {
        Map<String, Object> before = remove(id);
        Map<String, Object> after = new HashMap<>(before);
        after.putAll(values);
        rows.add(after);
        if (!topic.isKeyed()) {
            return send("u", after, Map.of("__old_key", before));
        }
        Map<String, Object> sent = new HashMap<>(after);
        if (!values.containsKey("body")) {
            sent.remove("body");
            sent.put("__unchanged", List.of("body"));
        }
        return after.get("id").equals(id)
                ? send("u", sent, Map.of())
                : send("d", Map.of("id", id), Map.of())
                        .tombstone(id)
                        .send("c", sent, Map.of("__old_key", Map.of("id", id)));
    }

    Database delete(long id) {
        Map<String, Object> before = remove(id);
        return send("d", topic.isKeyed() ? Map.of("id", id) : before, Map.of()).tombstone(id);
    }

    Database truncate() {
        rows.clear();
        position++;
        return send("t", Map.of(), Map.of());
    }

    /** Takes a snapshot, after deleting these rows unseen. */
    Database snapshot(long... deleted) {
        for (long id : deleted) {
            remove(id);
        }
        position++;
        rows.forEach(row -> send("r", row, Map.of("__position", position() + ":snapshot")));
        sinceSnapshot.clear();
        return this;
    }

    /** Sends the last events again, as after a restart. */
    Database redeliver(int events) {
        sinceSnapshot.stream()
                .skip(Math.max(0, sinceSnapshot.size() - events))
                .dropWhile(event -> !event.containsKey("__position"))
                .forEach(topic::send);
        return this;
    }

    /** Goes on at the start of another log, as after a failover. The clock goes on. */
    Database failOver() {
        logStart = position;
        return this;
    }

    /** Makes one random change, among few enough keys that they are used again and again. */
    void change(Random random, boolean redeliveries) {
        long id = random.nextInt(12);
        long other = random.nextInt(12);
        String body = "body" + random.nextInt(topic.isKeyed() ? 1000 : 2);
        int kind = random.nextInt(100);
        if (kind < 2) {
            truncate();
        } else if (kind < 5 && has(id) && rows.size() > 1) {
            snapshot(id);
        } else if (kind < 10 && redeliveries && sinceSnapshot.size() > 1) {
            redeliver(2 + random.nextInt(10));
        } else if (!has(id) || (kind < 35 && !topic.isKeyed())) {
            insert(id, body);
        } else if (kind < 45 && !has(other)) {
            update(id, Map.of("id", other));
        } else if (kind < 60) {
            update(id, Map.of("body", body));
        } else if (kind < 80) {
            update(id, Map.of("shelf", "s" + random.nextInt(3)));
        } else if (kind < 85) {
            topic.addStars();
            update(id, Map.of("stars", random.nextInt(5)));
        } else {
            delete(id);
        }
    }

    /** As the transform makes one with {@code on.tombstone=delete}. */
    private Database tombstone(long id) {
        if (tombstones) {
            Map<String, Object> event = Map.of("id", id, "__op", "d", "__deleted", true, "__unchanged", List.of());
            sinceSnapshot.add(event);
            topic.send(event);
        }
        return this;
    }

    private boolean has(long id) {
        return rows.stream().anyMatch(row -> row.get("id").equals(id));
    }

    private Map<String, Object> remove(long id) {
        Map<String, Object> found = rows.stream()
                .filter(row -> row.get("id").equals(id))
                .findFirst()
                .orElseThrow();
        rows.remove(found);
        position++;
        return found;
    }

    private String position() {
        long at = position - logStart;
        return binlog ? SourcePositions.binlog(1, 100 + at, 0) : SourcePositions.postgres(at, at);
    }

    private Database send(String op, Map<String, Object> row, Map<String, Object> more) {
        Map<String, Object> event = new HashMap<>(row);
        event.putAll(Map.of("__op", op, "__deleted", op.equals("d"), "__source_ts", time(), "__position", position()));
        event.putIfAbsent("__unchanged", List.of());
        event.putAll(more);
        sinceSnapshot.add(event);
        topic.send(event);
        return this;
    }
}

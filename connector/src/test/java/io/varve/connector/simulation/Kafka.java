package io.varve.connector.simulation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** The topic, the consumer group's offsets and the dead letter queue. */
final class Kafka {
    private final Scenario scenario;
    private final Random random;
    private final SimulatedClock clock;
    private final List<Event> events = new ArrayList<>();
    private final long[] ends;
    private final long[] group;
    private final Set<Integer> deadLetters = new HashSet<>();

    Kafka(Scenario scenario, Random random, SimulatedClock clock) {
        this.scenario = scenario;
        this.random = random;
        this.clock = clock;
        ends = new long[scenario.partitions()];
        group = new long[scenario.partitions()];
    }

    void produceAtRandom() {
        Event.Kind kind = switch (random.nextInt(16)) {
            case 0, 1 -> Event.Kind.ROW_WITH_ADDED_COLUMN;
            case 2 -> Event.Kind.RIVAL_TEXT;
            case 3 -> Event.Kind.RIVAL_FLAG;
            case 4 -> Event.Kind.UNWRITABLE;
            case 5 -> Event.Kind.TOMBSTONE;
            // A poll whose records are all dropped looks idle to a sink.
            case 6, 7 -> scenario.idle() ? Event.Kind.ROW : Event.Kind.DROPPED_BY_TRANSFORM;
            default -> Event.Kind.ROW;
        };
        List<String> tables = scenario.tables();
        produce(random.nextInt(ends.length), tables.get(random.nextInt(tables.size())), kind, random.nextInt(12) == 0);
    }

    void produce(int partition, String table, Event.Kind kind, boolean late) {
        // Compaction and transaction markers leave holes.
        long offset = ends[partition] + (random.nextInt(6) == 0 ? 1 + random.nextInt(3) : 0);
        long age = late ? 60_000 + random.nextInt(120_000) : random.nextInt((int) Scenario.WATERMARK_DELAY_MS);
        events.add(new Event(events.size(), partition, offset, clock.millis() - age, table, kind, late));
        ends[partition] = offset + 1;
    }

    /** By id. */
    List<Event> events() {
        return events;
    }

    List<Event> fetch(int partition, long from, int most) {
        List<Event> fetched = new ArrayList<>();
        for (Event event : events) {
            if (event.partition() == partition && event.offset() >= from && fetched.size() < most) {
                fetched.add(event);
            }
        }
        return fetched;
    }

    long groupOffset(int partition) {
        return group[partition];
    }

    void commit(int partition, long offset) {
        group[partition] = offset;
    }

    boolean hasLag() {
        return !Arrays.equals(ends, group);
    }

    Set<Integer> deadLetters() {
        return deadLetters;
    }
}

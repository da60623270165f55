package io.varve.connector.simulation;

import io.varve.testkit.ManualClock;
import java.time.Duration;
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
    private final ManualClock clock;
    private final List<Event> events = new ArrayList<>();
    private final long[] ends;
    private final long[] group;
    private final Set<Integer> deadLetters = new HashSet<>();
    private int firstOfTopic;
    private long backdatedBy;

    Kafka(Scenario scenario, Random random, ManualClock clock) {
        this.scenario = scenario;
        this.random = random;
        this.clock = clock;
        ends = new long[scenario.partitions()];
        group = new long[scenario.partitions()];
    }

    void produceAtRandom() {
        Event.Kind kind = switch (random.nextInt(16)) {
            case 0, 1 -> Event.Kind.ROW_WITH_ADDED_COLUMN;
            case 2 -> random.nextBoolean() ? Event.Kind.TEXT : Event.Kind.FLAG;
            case 3, 8 -> Event.Kind.WHOLE_NUMBER;
            case 9 -> Event.Kind.FRACTION;
            case 10, 11, 12 -> scenario.spills() ? Event.Kind.LARGE_ROW : Event.Kind.ROW;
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
        events.add(new Event(events.size(), partition, offset, clock.millis() - age - backdatedBy, table, kind, late));
        ends[partition] = offset + 1;
    }

    /** Deletes the topic, and with it the group's offsets. The new one may get records that are older than all before. */
    void recreateTopic() {
        firstOfTopic = events.size();
        backdatedBy = random.nextInt(4) == 0 ? 0 : Duration.ofDays(365).toMillis();
        Arrays.fill(ends, 0);
        Arrays.fill(group, 0);
        for (int partition = 0; partition < ends.length; partition++) {
            events.add(new Event(
                    events.size(),
                    partition,
                    0,
                    clock.millis() + 1 - backdatedBy,
                    Scenario.TOPIC,
                    Event.Kind.ROW,
                    false));
            ends[partition] = 1;
        }
    }

    /** By id, those of a deleted topic too. */
    List<Event> events() {
        return events;
    }

    List<Event> fetch(int partition, long from, int most) {
        List<Event> fetched = new ArrayList<>();
        for (Event event : events.subList(firstOfTopic, events.size())) {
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

package io.varve.connector.simulation;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The promises, checked after every write to the store and every step. */
final class Invariants {
    private static final DateTimeFormatter DIRECTORY = DateTimeFormatter.ofPattern(
                    "'date='uuuu-MM-dd'/hour='HH'/minute='mm")
            .withZone(ZoneOffset.UTC);

    private final Kafka kafka;
    private final Scenario scenario;
    private final Map<String, Reader> readers = new LinkedHashMap<>();
    private final List<String> directories = new ArrayList<>();
    private final BitSet shown = new BitSet();
    private final BitSet removedByOperator = new BitSet();
    private final BitSet removedByRetention = new BitSet();
    private RetentionAudit retention;

    Invariants(World world) {
        kafka = world.kafka;
        scenario = world.scenario;
        boolean delta = scenario.tableFormat().equals("delta");
        scenario.tables()
                .forEach(table -> readers.put(table, new Reader(world.lake.child(table), delta, world.fates::rowSeen)));
    }

    void allowRetention(RetentionAudit audit) {
        retention = audit;
    }

    void written(String path) {
        int slash = path.indexOf('/');
        readers.get(path.substring(0, slash)).changed(path.substring(slash + 1));
        if (retention != null) {
            String table = path.substring(0, slash);
            retention
                    .written(table, path.substring(slash + 1))
                    .forEach(file -> readers.get(table).rows(file).forEach(removedByRetention::set));
        }
        shown.clear();
        BitSet current = new BitSet();
        readers.forEach((table, reader) -> {
            for (String file : reader.visibleFiles()) {
                require(reader.wasCommitted(file), "Readers see the uncommitted file", file);
                for (int id : reader.rows(file)) {
                    Event event = kafka.events().get(id);
                    require(event.table().equals(table), "In the wrong table", event);
                    require(scenario.wallClock() || file.startsWith(directoryOf(event)), "In the wrong place", event);
                    shown.set(id);
                    if (!reader.isReplaced(file)) {
                        require(!current.get(id), "Written twice", event);
                        require(!removedByRetention.get(id), "Back after retention had removed it", event);
                        current.set(id);
                    }
                }
            }
        });
        check();
    }

    void check() {
        for (Event event : kafka.events()) {
            if (!event.mustBeKept() || isKept(event)) {
                continue;
            }
            require(
                    event.offset() >= kafka.groupOffset(event.partition()) || removedByOperator.get(event.id()),
                    "Acknowledged, but neither published nor a dead letter",
                    event);
            require(
                    event.late()
                            || event.mayBeRefused()
                            || !readers.get(event.table()).completeDirectories().contains(directoryOf(event)),
                    "Its directory is marked complete without it",
                    event);
        }
    }

    /** The paths of a table's log entries, oldest first. */
    List<String> entries(String table) {
        return readers.get(table).entries();
    }

    /** The operator is about to empty a table and have it loaded again. */
    void emptying(String table) {
        kafka.events().stream()
                .filter(event -> event.table().equals(table))
                .forEach(e -> removedByOperator.set(e.id()));
    }

    /** Another engine is about to overwrite an append, so acknowledged records are missing until they are read again. */
    void overwriting(String table, String entry) {
        readers.get(table).forgetAppend(entry);
        emptying(table);
    }

    private boolean isKept(Event event) {
        return shown.get(event.id())
                || removedByRetention.get(event.id())
                || (event.mayBeRefused() && kafka.deadLetters().contains(event.id()));
    }

    /** What is still owed once all trouble has ended; null if nothing. */
    String owed(long completeBefore) {
        for (Event event : kafka.events()) {
            if (event.mustBeKept() && !isKept(event)) {
                return "Never arrived: " + event;
            }
            if (scenario.watermark()
                    && shown.get(event.id())
                    && !event.late()
                    && event.timestamp() < completeBefore
                    && !readers.get(event.table()).completeDirectories().contains(directoryOf(event))) {
                return "Never marked complete: " + directoryOf(event);
            }
        }
        for (Reader reader : readers.values()) {
            if (reader.visibleFiles().stream().anyMatch(reader::isReplaced)) {
                return "A replaced file was never deleted";
            }
        }
        return kafka.hasLag() ? "The lag never reached zero" : null;
    }

    private String directoryOf(Event event) {
        while (directories.size() <= event.id()) {
            directories.add(DIRECTORY.format(
                    Instant.ofEpochMilli(kafka.events().get(directories.size()).timestamp())));
        }
        return directories.get(event.id());
    }

    static void require(boolean holds, String otherwise, Object subject) {
        if (!holds) {
            throw new AssertionError(otherwise + ": " + subject);
        }
    }
}

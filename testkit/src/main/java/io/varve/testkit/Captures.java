package io.varve.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Records that Debezium 3.7.1 emitted for PostgreSQL 15, MariaDB 10.11 and MySQL 9.6, and Debezium 3.6.1 for MongoDB
 * 8.3, beside the rows that the database held at the end. Neither was edited.
 *
 * <p>{@code captures.zip} has a folder for each scenario: its statements ({@code scenario.sql} or {@code .js}), the connector's
 * options, {@code final-state/TABLE.jsonl}, and {@code events.tsv}, whose lines are a topic, a key, a value, and a name
 * and a value for each header. Those are JsonConverter's output: read them with {@code schemas.enable=true} and {@code
 * replace.null.with.default=false}.
 */
public final class Captures {
    private static final String EVENTS = "/events.tsv";
    private static final SortedMap<String, String> FILES = load();

    /**
     * One record, with its parts as JSON text.
     *
     * @param offset its place among its topic's records, as in a topic of one partition
     */
    public record Event(
            String topic,
            long offset,
            @Nullable String key,
            @Nullable String value,
            Map<String, String> headers) {

        /** The name of the table in {@link #finalState}, if this is a table's topic. */
        public String table() {
            return topic.substring(topic.lastIndexOf('.') + 1);
        }
    }

    private Captures() {}

    /** The scenarios of relational databases, whose last rows {@link FinalState} compares. */
    public static List<String> scenarios() {
        return allScenarios().stream().filter(name -> !name.startsWith("mongo")).toList();
    }

    /** With those of MongoDB too, whose last documents {@link MongoDocuments} compares. */
    public static List<String> allScenarios() {
        return FILES.keySet().stream()
                .filter(name -> name.endsWith(EVENTS))
                .map(name -> name.substring(0, name.length() - EVENTS.length()))
                .toList();
    }

    /** In the order of delivery. */
    public static List<Event> events(String scenario) {
        Map<String, Long> counts = new HashMap<>();
        List<Event> events = new ArrayList<>();
        for (String line : lines(Objects.requireNonNull(FILES.get(scenario + EVENTS), "No scenario " + scenario))) {
            String[] parts = line.split("\t", -1);
            Map<String, String> headers = new LinkedHashMap<>();
            for (int i = 3; i < parts.length; i += 2) {
                headers.put(parts[i], parts[i + 1]);
            }
            long offset = counts.merge(parts[0], 1L, Long::sum) - 1;
            events.add(new Event(parts[0], offset, orNull(parts[1]), orNull(parts[2]), headers));
        }
        return events;
    }

    /**
     * Each table's last rows, as the database printed them in JSON. Postgres prints money as {@code "$1,234.56"}, bytea
     * in hex after a backslash and an x, and early dates with {@code BC}; MariaDB and MySQL print binary in
     * hex. MongoDB's documents are canonical Extended JSON.
     */
    public static Map<String, List<String>> finalState(String scenario) {
        String folder = scenario + "/final-state/";
        Map<String, List<String>> tables = new LinkedHashMap<>();
        FILES.subMap(folder, folder + Character.MAX_VALUE)
                .forEach((name, rows) ->
                        tables.put(name.substring(folder.length(), name.lastIndexOf('.')), lines(rows)));
        return tables;
    }

    private static List<String> lines(String text) {
        return text.lines().toList();
    }

    private static @Nullable String orNull(String json) {
        return json.equals("null") ? null : json;
    }

    private static SortedMap<String, String> load() {
        SortedMap<String, String> files = new TreeMap<>();
        try (InputStream in = Objects.requireNonNull(Captures.class.getResourceAsStream("captures.zip"));
                ZipInputStream zip = new ZipInputStream(in)) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                files.put(entry.getName(), new String(zip.readAllBytes(), UTF_8));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return files;
    }
}

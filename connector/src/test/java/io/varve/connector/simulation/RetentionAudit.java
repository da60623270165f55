package io.varve.connector.simulation;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.store.Store;
import io.varve.store.StorePaths;
import io.varve.table.file.FileNames;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Checks, from the log's own JSON, that retention takes only what is old enough and what no retained version needs. */
final class RetentionAudit {
    private static final Duration ROWS = Duration.ofSeconds(20);
    private static final Duration GRACE = Duration.ofSeconds(40);
    private static final Duration HISTORY = Duration.ofSeconds(30);

    static final Map<String, String> SETTINGS = Map.of(
            "retention.ms", Long.toString(ROWS.toMillis()),
            "retention.grace.ms", Long.toString(GRACE.toMillis()),
            "history.retention.ms", Long.toString(HISTORY.toMillis()));

    private static final ObjectMapper JSON = new ObjectMapper();
    private static final DateTimeFormatter DIRECTORY = DateTimeFormatter.ofPattern(
                    "'date='uuuu-MM-dd'/hour='HH'/minute='mm")
            .withZone(ZoneOffset.UTC);

    private static final Pattern HOUR = Pattern.compile("=(\\d{4}-\\d\\d-\\d\\d)-(\\d\\d)/");

    private final Store lake;
    private final Clock clock;
    private final Set<String> entriesRead = new HashSet<>();
    private final Map<String, Instant> removedAt = new HashMap<>();
    private final Map<String, JsonNode> icebergMetadata = new HashMap<>();
    private int expiredFiles;
    private int deletedFromHistory;

    RetentionAudit(Store lake, Clock clock) {
        this.lake = lake;
        this.clock = clock;
    }

    /** Takes note of a write to a path of the lake. Returns the files that retention removed by it, relative to the table. */
    List<String> written(String table, String path) {
        Store store = lake.child(table);
        boolean exists = store.stat(path).isPresent();
        Instant removed = exists ? null : removedAt.remove(table + "/" + path);
        if (removed != null) {
            Invariants.require(!removed.plus(HISTORY).isAfter(clock.instant()), "A retained version still needs", path);
            deletedFromHistory++;
        }
        boolean isEntry =
                path.matches("_varve/log/\\d+\\.commit|_delta_log/\\d+\\.json|metadata/v\\d+\\.metadata\\.json");
        if (!exists || !isEntry || !entriesRead.add(table + "/" + path)) {
            return List.of();
        }
        List<String> expired = path.startsWith("_varve")
                ? inDirectoryEntry(store, path)
                : path.startsWith("_delta") ? inDeltaEntry(table, store, path) : inIcebergVersion(table, store, path);
        for (String file : expired) {
            Instant end = endOfPartition(file);
            Invariants.require(!end.plus(ROWS).isAfter(clock.instant()), "Removed before its partition was old", file);
            Invariants.require(
                    !FileNames.timeOf(file).orElseThrow().plus(GRACE).isAfter(clock.instant()),
                    "Removed in its grace period",
                    file);
        }
        expiredFiles += expired.size();
        return expired;
    }

    int expiredFiles() {
        return expiredFiles;
    }

    int deletedFromHistory() {
        return deletedFromHistory;
    }

    private static Instant endOfPartition(String file) {
        Matcher hour = HOUR.matcher(file);
        return hour.find()
                ? Instant.parse(hour.group(1) + "T" + hour.group(2) + ":00:00Z").plusSeconds(3600)
                : DIRECTORY.parse(StorePaths.parent(file), Instant::from).plusSeconds(60);
    }

    /** Compares the files with those of the version before. */
    private List<String> inIcebergVersion(String table, Store store, String path) {
        JsonNode metadata = read(store, path).get(0);
        JsonNode before = icebergMetadata.put(table, metadata);
        for (JsonNode snapshot : metadata.path("snapshots")) {
            if (before != null
                    && snapshot.get("sequence-number").asLong()
                            > before.get("last-sequence-number").asLong()) {
                IcebergFiles files = new IcebergFiles(store);
                List<String> removed = files.live(before);
                removed.removeAll(files.live(metadata));
                Instant time = Instant.parse(snapshot.at("/summary/varve.time").asText());
                removed.forEach(file -> removedAt.put(table + "/" + file, time));
                return snapshot.at("/summary/varve.kind").asText().equals("expire") ? removed : List.of();
            }
        }
        return List.of();
    }

    private static List<String> inDirectoryEntry(Store store, String path) {
        List<String> expired = new ArrayList<>();
        JsonNode id = read(store, path).get(0).path("change");
        if (id.isTextual()) {
            JsonNode change =
                    read(store, "_varve/changes/" + id.asText() + ".files").get(0);
            if (change.path("kind").asText().equals("expire")) {
                change.path("removed").forEach(file -> expired.add(file.asText()));
            }
        }
        return expired;
    }

    private List<String> inDeltaEntry(String table, Store store, String path) {
        List<JsonNode> actions = read(store, path);
        List<String> removed = new ArrayList<>();
        for (JsonNode action : actions) {
            if (action.has("remove")) {
                String file = URI.create(action.at("/remove/path").asText()).getPath();
                removed.add(file);
                removedAt.put(
                        table + "/" + file,
                        Instant.ofEpochMilli(
                                action.at("/remove/deletionTimestamp").asLong()));
            }
        }
        return actions.stream()
                        .anyMatch(action ->
                                action.at("/commitInfo/operation").asText().equals("DELETE"))
                ? removed
                : List.of();
    }

    private static List<JsonNode> read(Store store, String path) {
        try (MappingIterator<JsonNode> objects =
                JSON.readerFor(JsonNode.class).readValues(store.read(path).orElseThrow())) {
            return objects.readAll();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

package io.varve.connector.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Looks at one table as a query engine and an auditor would, with none of the product's log code. */
final class Reader {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final TypeReference<Map<String, Object>> ROW = new TypeReference<>() {};
    private static final Pattern ENTRY = Pattern.compile("_varve/log/\\d+\\.commit|_delta_log/\\d+\\.json");
    private static final Pattern ICEBERG_VERSION = Pattern.compile("metadata/v(\\d+)\\.metadata\\.json");

    private final Store store;
    private final IcebergFiles iceberg;
    private final boolean delta;
    private final ParquetRows parquet = new ParquetRows();
    private final Set<String> entriesRead = new LinkedHashSet<>();
    private final Set<String> added = new HashSet<>();
    private final Map<String, Long> removedBy = new HashMap<>();
    private final Set<String> visible = new TreeSet<>();
    private final Set<String> completeDirectories = new TreeSet<>();
    private final Consumer<Map<String, Object>> onRow;
    private final Map<String, List<Integer>> rows = new HashMap<>();

    /** 0 unless it is an Iceberg table, whose first version comes before any other file. */
    private long icebergVersion;

    /** {@code onRow} gets each row of each file once. */
    Reader(Store store, boolean delta, Consumer<Map<String, Object>> onRow) {
        this.onRow = onRow;
        this.store = store;
        this.iceberg = new IcebergFiles(store);
        this.delta = delta;
    }

    /** Takes note of a request that may have written or removed {@code path}. */
    void changed(String path) {
        boolean exists = store.stat(path).isPresent();
        boolean listed = !delta && icebergVersion == 0;
        if (path.startsWith("metadata/")) {
            Matcher version = ICEBERG_VERSION.matcher(path);
            if (exists && version.matches() && Long.parseLong(version.group(1)) > icebergVersion) {
                icebergVersion = Long.parseLong(version.group(1));
                readIcebergVersion(path);
            }
        } else if (path.startsWith("_")) {
            if (exists && ENTRY.matcher(path).matches() && entriesRead.add(path)) {
                readEntry(path);
            }
        } else if (path.endsWith("/_SUCCESS")) {
            if (exists) {
                completeDirectories.add(path.substring(0, path.lastIndexOf('/')));
            }
        } else if (listed && exists) {
            visible.add(path);
        } else if (listed) {
            visible.remove(path);
        } else if (!exists && visible.contains(path)) {
            throw new AssertionError("The committed file " + path + " was deleted");
        }
    }

    private void readIcebergVersion(String path) {
        visible.clear();
        for (String file : iceberg.live(parse(text(path)))) {
            Invariants.require(visible.add(file), "In the manifests twice", file);
        }
        added.addAll(visible);
    }

    private void readEntry(String path) {
        if (delta) {
            text(path).lines().map(Reader::parse).forEach(this::readDeltaAction);
            return;
        }
        JsonNode entry = parse(text(path));
        JsonNode change = entry.path("change");
        if (change.isTextual()) {
            JsonNode files = parse(text("_varve/changes/" + change.asText() + ".files"));
            files.path("added").forEach(file -> added.add(file.path("path").asText()));
            files.path("removed")
                    .forEach(file ->
                            removedBy.put(file.asText(), entry.get("version").asLong()));
            if (files.has("undoes")) {
                removedBy
                        .values()
                        .removeIf(version -> version == files.get("undoes").asLong());
            }
        }
    }

    private void readDeltaAction(JsonNode action) {
        if (action.has("add")) {
            String path = URI.create(action.at("/add/path").asText()).getPath();
            added.add(path);
            visible.add(path);
        } else if (action.has("remove")) {
            visible.remove(URI.create(action.at("/remove/path").asText()).getPath());
        }
    }

    /** Takes a Delta entry's files out of the table. */
    void forgetAppend(String entry) {
        text(entry)
                .lines()
                .map(Reader::parse)
                .filter(action -> action.has("add"))
                .forEach(action -> visible.remove(
                        URI.create(action.at("/add/path").asText()).getPath()));
    }

    /** The paths of the log's entries, in the order in which they were written. */
    List<String> entries() {
        return List.copyOf(entriesRead);
    }

    Set<String> visibleFiles() {
        return visible;
    }

    boolean wasCommitted(String file) {
        return added.contains(file);
    }

    /** Whether an entry has replaced the file, which a plain directory still shows until that entry is published. */
    boolean isReplaced(String file) {
        return removedBy.containsKey(file);
    }

    Set<String> completeDirectories() {
        return completeDirectories;
    }

    /** The ids of the events in a file. */
    List<Integer> rows(String file) {
        return rows.computeIfAbsent(file, path -> {
            List<Map<String, Object>> read = path.endsWith(".parquet")
                    ? parquet.read(store, path)
                    : text(path)
                            .lines()
                            .map(line -> JSON.convertValue(parse(line), ROW))
                            .toList();
            read.forEach(onRow);
            return read.stream().map(row -> ((Number) row.get("id")).intValue()).toList();
        });
    }

    private String text(String path) {
        return new String(store.read(path).orElseThrow(() -> new AssertionError(path + " is missing")), UTF_8);
    }

    private static JsonNode parse(String json) {
        try {
            return JSON.readTree(json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

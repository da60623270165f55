package io.varve.connector.simulation;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.store.Store;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;

/** Finds an Iceberg table's data files with nothing but Avro's reader. */
final class IcebergFiles {
    private static final Integer DELETED = 2;

    private final Store store;
    private final Map<String, List<String>> manifests = new HashMap<>();

    IcebergFiles(Store store) {
        this.store = store;
    }

    /** The paths of the current snapshot's files, relative to the table. */
    List<String> live(JsonNode metadata) {
        List<String> files = new ArrayList<>();
        for (JsonNode snapshot : metadata.path("snapshots")) {
            if (snapshot.get("snapshot-id").equals(metadata.get("current-snapshot-id"))) {
                for (GenericRecord manifest : read(snapshot.get("manifest-list").asText())) {
                    files.addAll(manifests.computeIfAbsent(
                            manifest.get("manifest_path").toString(), this::entries));
                }
            }
        }
        return files;
    }

    private List<String> entries(String manifest) {
        return read(manifest).stream()
                .filter(entry -> !DELETED.equals(entry.get("status")))
                .map(entry -> relative(((GenericRecord) entry.get("data_file"))
                        .get("file_path")
                        .toString()))
                .toList();
    }

    private List<GenericRecord> read(String location) {
        byte[] bytes = store.read(relative(location)).orElseThrow(() -> new AssertionError(location + " is missing"));
        List<GenericRecord> records = new ArrayList<>();
        try (var stream =
                new DataFileStream<GenericRecord>(new ByteArrayInputStream(bytes), new GenericDatumReader<>())) {
            stream.forEach(records::add);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return records;
    }

    private String relative(String location) {
        return location.substring(store.url().length() + 1);
    }
}

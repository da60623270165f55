package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Every release must go on with the upsert tables that earlier ones wrote. Each archive holds a table after the records
 * {@code stored}, with deleted rows and a key change under way. They are in a memory store, since Iceberg names its files
 * by their full address. {@code -Dupsert.fixtures=FOLDER} writes this release's archives there.
 */
class StoredUpsertTablesTest {
    private final ChangeTopic topic = new ChangeTopic(2);
    private final List<List<SinkRecord>> stored = List.of(
            List.of(read(0), read(1), read(2), read(3), read(4), read(5)),
            List.of(
                    topic.send(Change.of("u", 1, 1, null, new At(2, 2))),
                    topic.send(Change.of("d", 2, 0, null, new At(3, 3))),
                    topic.send(new Change("d", 4, 0, null, 7L, new At(4, 4)))));

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"delta, delta, 2", "iceberg-2, iceberg, 2", "iceberg-3, iceberg, 3"})
    void aStoredTableTakesFurtherChanges(String name, String format, String icebergVersion) throws IOException {
        UpsertLake lake = new UpsertLake(folder, format);
        if (format.equals("iceberg")) {
            lake.config().put("iceberg.format.version", icebergVersion);
        }
        if (System.getProperty("upsert.fixtures") != null) {
            save(lake, Path.of(System.getProperty("upsert.fixtures"), name + ".zip"));
            return;
        }
        MemoryStore store = new MemoryStore();
        try (ZipInputStream zip = new ZipInputStream(getClass().getResourceAsStream("0.2.0/" + name + ".zip"))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                store.replace(entry.getName(), zip.readAllBytes());
            }
        }

        lake.write(
                store,
                List.of(
                        topic.send(new Change("c", 7, 0, null, 4L, new At(4, 4))),
                        topic.send(Change.of("c", 2, 0, "sent twice", new At(2, 2))),
                        topic.send(Change.of("u", 3, 1, null, new At(5, 5)))));

        assertThat(lake.lines(store, ChangeTopic.NAME))
                .containsExactlyInAnyOrder("0|0|large 0", "1|1|large 1", "3|1|large 3", "5|0|large 5", "7|0|large 4");
    }

    private void save(UpsertLake lake, Path archive) throws IOException {
        MemoryStore store = new MemoryStore();
        stored.forEach(batch -> lake.write(store, batch));
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(archive))) {
            for (Store.Entry file : store.list("")) {
                zip.putNextEntry(new ZipEntry(file.path()));
                zip.write(store.read(file.path()).orElseThrow());
            }
        }
    }

    private SinkRecord read(long id) {
        return topic.send(Change.of("r", id, 0, "large " + id, new At(1, 1)));
    }
}

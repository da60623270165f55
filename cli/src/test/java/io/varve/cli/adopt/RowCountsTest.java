package io.varve.cli.adopt;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.file.CodecFactory;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RowCountsTest {
    @TempDir
    Path directory;

    @Test
    void countsWhatOtherWritersWrote() throws IOException {
        try (DuckDb duck = new DuckDb()) {
            for (String name : List.of("a.snappy.parquet", "a.json", "a.json.gz")) {
                duck.execute("COPY (FROM range(5000)) TO " + DuckDb.literal(directory.resolve(name)));
            }
        }
        try (DataFileWriter<Integer> avro = new DataFileWriter<>(new GenericDatumWriter<>())) {
            avro.setCodec(CodecFactory.snappyCodec()).setSyncInterval(1000);
            avro.create(
                    Schema.create(Schema.Type.INT), directory.resolve("a.avro").toFile());
            for (int i = 0; i < 5000; i++) {
                avro.append(i);
            }
        }
        try (Store store = Stores.open(directory.toString(), Map.of())) {
            assertThat(store.list(""))
                    .hasSize(4)
                    .allSatisfy(
                            file -> assertThat(RowCounts.of(store, file.path())).hasValue(5000));
        }
    }

    @Test
    void givesNoCountForRawOrDamagedFiles() throws IOException {
        for (String name : List.of("a.bin", "a.parquet", "a.avro", "a.json.gz")) {
            Files.writeString(directory.resolve(name), "some\nother\ntext\n");
        }
        try (Store store = Stores.open(directory.toString(), Map.of())) {
            assertThat(store.list(""))
                    .hasSize(4)
                    .allSatisfy(
                            file -> assertThat(RowCounts.of(store, file.path())).isEmpty());
        }
    }
}

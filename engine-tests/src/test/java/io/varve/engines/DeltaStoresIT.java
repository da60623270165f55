package io.varve.engines;

import static io.varve.engines.Engines.S3;
import static io.varve.engines.Engines.SPARK;
import static io.varve.engines.Engines.sql;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.delta.ConditionalLogStore;
import io.varve.delta.Feeder;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.testkit.HdfsCluster;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Delta tables on S3 and HDFS, with Spark as a second writer. */
class DeltaStoresIT {
    private static final Configuration HADOOP = SPARK.sparkContext().hadoopConfiguration();

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void onS3NoCommitIsLostWhileSparkOptimizes() {
        appendBesideOptimize(s3a("raced"), S3.settings());
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void onHdfsNoCommitIsLostWhileSparkOptimizes() {
        appendBesideOptimize(
                HdfsCluster.shared().url("raced"), HdfsCluster.shared().settings());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theLogStoreKeepsACommitThatLandsWhileItWrites(boolean onS3, @TempDir File folder) {
        String url = onS3 ? s3a("log") : "file://" + folder;
        Path path = new Path(url + "/1.json");
        try (Store store = Stores.open(url, S3.settings())) {
            var actions = Stream.of("spark's").peek(line -> store.create("1.json", "varve's\n".getBytes(UTF_8)));

            assertThatThrownBy(() -> new ConditionalLogStore(HADOOP).write(path, actions.iterator(), false, HADOOP))
                    .isInstanceOf(FileAlreadyExistsException.class);
            assertThat(store.read("1.json").orElseThrow()).asString(UTF_8).isEqualTo("varve's\n");
        }
    }

    @Test
    void theLogStoreTakesItsOwnBytesForAPutThatWasSentTwice() throws IOException {
        Path path = new Path(s3a("twice") + "/1.json");
        ConditionalLogStore logStore = new ConditionalLogStore(HADOOP);
        logStore.write(path, List.of("x").iterator(), false, HADOOP);

        assertThatNoException()
                .isThrownBy(() -> logStore.write(path, List.of("x").iterator(), false, HADOOP));
    }

    @Test
    void theLogStoreRefusesAFileSystemWithoutConditionalWrites() {
        Configuration old = new Configuration(HADOOP);
        old.setBoolean("fs.s3a.create.conditional.enabled", false);
        old.setBoolean("fs.s3a.impl.disable.cache", true);
        Path path = new Path(s3a("old") + "/1.json");

        assertThatThrownBy(() ->
                        new ConditionalLogStore(old).write(path, List.of("x").iterator(), false, old))
                .hasMessageContaining("no conditional writes");
    }

    private static void appendBesideOptimize(String url, Map<String, String> storeSettings) {
        Map<String, String> settings = new HashMap<>(storeSettings);
        settings.put("delta.checkpoint.interval", "5");
        Feeder feeder = new Feeder(Engines.table(url, "delta", settings), "country");
        String table = "delta.`" + url + "`";
        int rows = 0;
        while (rows < 3) {
            Samples.feed(feeder, rows++, "DE");
        }
        CompletableFuture<?> optimize = CompletableFuture.runAsync(() -> sql("OPTIMIZE " + table));
        while (!optimize.isDone()) {
            Samples.feed(feeder, rows++, "DE");
            optimize.copy().completeOnTimeout(null, 300, TimeUnit.MILLISECONDS).join();
        }
        optimize.join();
        Samples.feed(feeder, rows++, "FR");

        assertThat(sql("SELECT id FROM " + table))
                .containsExactlyInAnyOrderElementsOf(
                        IntStream.range(0, rows).mapToObj(Integer::toString).toList());
        Feeder restarted = new Feeder(Engines.table(url, "delta", settings), "country");
        assertThat(restarted.nextOffset()).isEqualTo(rows);
        assertThat(restarted.table().snapshot("").files()).hasSizeLessThan(rows);
        feeder.table().store().close();
        restarted.table().store().close();
    }

    private static String s3a(String prefix) {
        return S3.url(prefix).replaceFirst("^s3:", "s3a:");
    }
}

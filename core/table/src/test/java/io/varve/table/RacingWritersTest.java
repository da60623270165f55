package io.varve.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.store.Store;
import io.varve.store.StoreContract;
import io.varve.store.Stores;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.testkit.HdfsCluster;
import io.varve.testkit.S3Server;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** Zombie tasks race over one Kafka partition, on each real store. */
class RacingWritersTest {
    private final String name = "zombies-" + UUID.randomUUID();

    @Test
    void onLocalDisk(@TempDir Path folder) throws Exception {
        run(folder.toString(), Map.of());
    }

    @Test
    void onS3() throws Exception {
        run(S3Server.shared().url(name), S3Server.shared().settings());
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void onHdfs() throws Exception {
        run(HdfsCluster.shared().url(name), HdfsCluster.shared().settings());
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void onMinio() throws Exception {
        try (S3Server minio = S3Server.minio()) {
            run(minio.url(name), minio.settings());
        }
    }

    private static void run(String url, Map<String, String> settings) throws Exception {
        try (Store store = Stores.open(url, settings)) {
            zombiesLandEachOffsetOnce(store);
        }
    }

    private static void zombiesLandEachOffsetOnce(Store store) throws Exception {
        SourcePartition source = new SourcePartition("", "orders", 0);
        TableContext context = TableContext.system("test", Runnable::run);
        StoreContract.race(4, writer -> {
            Table table = Tables.open(TableLocation.of(store), "directory", Map.of(), context);
            table.create(new Layout("json", "", "UTC"));
            table.update(state ->
                    Update.ofSources(Map.of(source, state.progress(source).withOwner("sink"))));
            while (true) {
                long expected = PendingCommits.of(table)
                        .publish(pending -> true)
                        .progress(source)
                        .nextOffset();
                long offset = expected == Progress.NONE ? 0 : expected;
                if (offset == 5) {
                    return true;
                }
                try (Staging staging =
                        table.stage(PartitionValues.unknown("dt=1"), FileNames.next(context) + ".json")) {
                    staging.out().write(("offset " + offset).getBytes(UTF_8));
                    List<StagedFile> files = List.of(staging.finish(1, List.of()));
                    OffsetRange range = new OffsetRange(expected, offset, offset + 1, 0, 0, 0);
                    if (table.commit(CommitRequest.append("sink", Map.of(source, range), files))
                                    .attempt()
                            instanceof Commit.Lost) {
                        table.discard(files);
                    }
                }
            }
        });
        assertThat(store.list("dt=1"))
                .extracting(file -> new String(store.read(file.path()).orElseThrow(), UTF_8))
                .containsExactlyInAnyOrder("offset 0", "offset 1", "offset 2", "offset 3", "offset 4");
        assertThat(store.staged()).isEmpty();
    }
}

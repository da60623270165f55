package io.varve.store.hdfs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.Store;
import io.varve.store.StoreContract;
import io.varve.store.StoreException;
import io.varve.store.Stores;
import io.varve.testkit.HdfsCluster;
import java.io.IOException;
import java.util.Map;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.hdfs.protocol.HdfsConstants;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Runs against a name service with two NameNodes, which only {@code hadoop.conf.dir} makes known. */
class HdfsStoreTest extends StoreContract {
    private static HdfsCluster cluster;
    private static Store store;

    @BeforeAll
    static void start() {
        cluster = HdfsCluster.highlyAvailable();
        store = Stores.open(cluster.url("lake"), cluster.settings());
    }

    @AfterAll
    static void stop() {
        store.close();
        cluster.close();
    }

    @Override
    protected Store root() {
        return store;
    }

    @Test
    void anUploadIsCompletedAfterAFailover() throws IOException {
        try (Store.Upload upload = store.upload("failover/f")) {
            upload.out().write(7);
            String handle = upload.finish();
            cluster.failOver();
            assertThat(store.complete("failover/f", handle)).isTrue();
        }
        assertThat(cluster.fileSystem()
                        .getFileStatus(new Path("/lake/failover/f"))
                        .getLen())
                .isEqualTo(1);
    }

    @Test
    void aUrlWithNoNameNodeMeansTheDefaultFileSystem() {
        store.create("default/f", new byte[] {1});
        try (Store same = Stores.open("hdfs:///lake/default", cluster.settings());
                Store unknown = Stores.open("hdfs:///lake/default", Map.of())) {
            assertThat(same.stat("f")).isPresent();
            assertThatThrownBy(unknown::probe)
                    .isInstanceOfSatisfying(
                            StoreException.class, e -> assertThat(e.isOutage()).isFalse())
                    .hasMessageContaining("hadoop.conf.dir");
        }
    }

    @Test
    @SuppressWarnings("deprecation")
    void theFirstNameCostsOnePageOfALongListing() throws IOException {
        for (int i = 1000; i < 2100; i++) {
            cluster.fileSystem().create(new Path("/lake/long/" + i)).close();
        }
        FileSystem.Statistics requests = FileSystem.getStatistics("hdfs", DistributedFileSystem.class);
        int before = requests.getReadOps();
        assertThat(store.first("long", name -> true)).contains("1000");
        assertThat(requests.getReadOps() - before).isEqualTo(1);
        assertThat(store.list("long")).hasSize(1100);
    }

    @Test
    void aFullQuotaIsARefusal() throws IOException {
        Path full = new Path("/lake/full");
        cluster.fileSystem().mkdirs(full);
        cluster.fileSystem().setQuota(full, 1, HdfsConstants.QUOTA_DONT_SET);
        assertThatThrownBy(store.child("full")::probe)
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.isOutage()).isFalse())
                .hasMessageContainingAll(cluster.url("lake/full"), "quota");
    }

    @Test
    void aNameThatHdfsForbidsIsRefusedBeforeAnyCommit() {
        assertThatThrownBy(() -> store.upload("at=12:00/f"))
                .isInstanceOf(StoreException.class)
                .hasMessageContaining("at=12:00");
    }
}

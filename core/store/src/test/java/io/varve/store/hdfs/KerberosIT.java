package io.varve.store.hdfs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.Stores;
import io.varve.testkit.HdfsCluster;
import io.varve.testkit.Kdc;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.security.UserGroupInformation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class KerberosIT {
    private static final Duration TICKET_LIFE = Duration.ofSeconds(10);

    @Test
    void eachConnectorKeepsItsOwnLoginPastItsTicketsLife() throws Exception {
        try (Kdc kdc = new Kdc(TICKET_LIFE);
                HdfsCluster cluster = startCluster(kdc.secureHdfs())) {
            cluster.fileSystem().mkdirs(new Path("/lake"));
            cluster.fileSystem().setPermission(new Path("/lake"), FsPermission.createImmutable((short) 0777));
            Map<String, String> asAlice = kdc.login("alice");
            Map<String, String> asBob = kdc.login("bob");
            try (Store alice = open(cluster, asAlice);
                    Store bob = open(cluster, asBob)) {
                alice.child("a").create("1", new byte[] {1});
                bob.child("b").create("1", new byte[] {1});
                // HDFS gave the new directory the permissions of its parent.
                cluster.fileSystem().setPermission(new Path("/lake/a"), FsPermission.createImmutable((short) 0755));
                assertThatThrownBy(() -> bob.child("a").create("2", new byte[] {1}))
                        .isInstanceOfSatisfying(
                                StoreException.class,
                                e -> assertThat(e.isOutage()).isFalse())
                        .hasMessageContaining("Permission denied: user=bob");

                Thread.sleep(TICKET_LIFE.plusSeconds(3).toMillis());
                alice.child("a").create("2", new byte[] {2});
                bob.child("b").create("2", new byte[] {2});
                assertThat(alice.read("b/2").orElseThrow()).containsExactly(2);
            }
            assertThat(cluster.fileSystem().getFileStatus(new Path("/lake/a/2")).getOwner())
                    .isEqualTo("alice");
            assertThat(cluster.fileSystem().getFileStatus(new Path("/lake/b/2")).getOwner())
                    .isEqualTo("bob");
            assertThat(UserGroupInformation.getLoginUser().getShortUserName()).isEqualTo("hdfs");

            Map<String, String> mixedUp = new HashMap<>(asAlice);
            mixedUp.put("hdfs.kerberos.keytab", asBob.get("hdfs.kerberos.keytab"));
            try (Store refused = open(cluster, mixedUp)) {
                assertThatThrownBy(refused::probe)
                        .isInstanceOfSatisfying(
                                StoreException.class,
                                e -> assertThat(e.isOutage()).isFalse())
                        .hasMessageContainingAll("alice", "Check hdfs.kerberos.principal");
            }
            mixedUp.put("hdfs.kerberos.keytab", asAlice.get("hdfs.kerberos.keytab"));
            try (Store corrected = open(cluster, mixedUp)) {
                corrected.probe();
                assertThat(corrected.list("a")).extracting(Store.Entry::path).contains("a/1", "a/2");
            }
        }
    }

    private static HdfsCluster startCluster(Map<String, String> properties) {
        Configuration servers = new Configuration();
        properties.forEach(servers::set);
        UserGroupInformation.setConfiguration(servers);
        return HdfsCluster.start(properties);
    }

    private static Store open(HdfsCluster cluster, Map<String, String> login) {
        Map<String, String> settings = new HashMap<>(cluster.settings());
        settings.putAll(login);
        // A connection outlives the ticket that opened it, so only a new one shows whether the login was renewed.
        settings.put("hadoop.override.ipc.client.connection.maxidletime", "500");
        return Stores.open(cluster.url("lake"), settings);
    }
}

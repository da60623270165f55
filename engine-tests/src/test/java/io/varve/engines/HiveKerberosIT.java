package io.varve.engines;

import static io.varve.engines.Engines.METASTORE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.catalog.Catalog;
import io.varve.catalog.CatalogException;
import io.varve.catalog.Catalogs;
import io.varve.delta.Feeder;
import io.varve.testkit.Kdc;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import javax.security.auth.Subject;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hive's metastore behind SASL, with a real KDC. */
class HiveKerberosIT {
    private static final String PRINCIPAL = "hive/_HOST@EXAMPLE.COM";

    @AutoClose
    private static Kdc kdc;

    private static Subject metastore;
    private static Map<String, String> login;

    @TempDir
    Path folder;

    @BeforeAll
    static void startKdc() throws Exception {
        kdc = new Kdc(Duration.ofHours(1));
        metastore = kdc.service("hive/localhost");
        login = kdc.login("sink");
    }

    @Test
    void theSinkFindsThePrincipalInHivesOwnFileAndTalksEncrypted() throws Exception {
        Files.writeString(folder.resolve("hive-site.xml"), """
                <configuration>
                  <property><name>hive.metastore.sasl.enabled</name><value>true</value></property>
                  <property><name>hive.metastore.kerberos.principal</name><value>%s</value></property>
                </configuration>
                """.formatted(PRINCIPAL));
        Map<String, String> config = settings("encrypted", "auth-conf");
        config.put("catalog.hive.conf.dir", folder.toString());
        config.putAll(Map.of("name", "secure", "topics", "t", "partition.by", "country", "commit.interval.ms", "50"));
        config.put("lake.url", folder.resolve("lake").toUri().toString());
        try (Plugin.Task task = new Plugin.Task(config, new TopicPartition("t", 0))) {
            task.write(new SinkRecord("t", 0, null, null, null, Map.of("id", 1L, "country", "DE"), 0));
            task.pollUntil(() -> !METASTORE.partitions("encrypted", "t").isEmpty());
        }
        assertThat(METASTORE.partitions("encrypted", "t")).containsExactly("country=DE");
    }

    @Test
    void eachWrongSettingIsNamedAndTheRemedyWorks() throws Exception {
        Feeder feeder = new Feeder(Engines.table(folder, "directory"), "country");
        Samples.feed(feeder, 1, "DE");
        Map<String, String> settings = settings("secure", "auth");
        assertRefused(settings, feeder, "If it uses Kerberos, set catalog.hive.principal");

        settings.put("catalog.hive.principal", "other/_HOST@EXAMPLE.COM");
        assertRefused(settings, feeder, "Kerberos authentication to other/localhost failed");

        settings.put("catalog.hive.principal", PRINCIPAL);
        settings.put("hdfs.kerberos.principal", "nobody@EXAMPLE.COM");
        assertRefused(settings, feeder, "Check hdfs.kerberos.principal and hdfs.kerberos.keytab");

        settings.putAll(login);
        sync(settings, feeder);
        assertThat(METASTORE.partitions("secure", "t")).containsExactly("country=DE");
    }

    private static Map<String, String> settings(String database, String protection) throws Exception {
        Map<String, String> settings = new HashMap<>(login);
        settings.putAll(Map.of("catalog", "hive", "catalog.database", database));
        settings.put("catalog.url", "thrift://localhost:" + METASTORE.listenAs(metastore, protection));
        return settings;
    }

    private static void assertRefused(Map<String, String> settings, Feeder feeder, String message) {
        assertThatThrownBy(() -> sync(settings, feeder))
                .isInstanceOf(CatalogException.class)
                .hasMessageContaining(message);
    }

    private static void sync(Map<String, String> settings, Feeder feeder) {
        try (Catalog catalog = Catalogs.open(settings).orElseThrow()) {
            catalog.sync("t", feeder.table());
        }
    }
}

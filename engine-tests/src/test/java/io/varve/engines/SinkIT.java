package io.varve.engines;

import static io.varve.engines.Engines.METASTORE;
import static io.varve.engines.Engines.sql;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.Moto;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.model.Column;
import software.amazon.awssdk.services.glue.model.EntityNotFoundException;

/** Catalogs and Delta tables from a sink's config, on the Hub archive. */
class SinkIT {
    private static final TopicPartition ORDERS = new TopicPartition("Shop.Orders", 0);
    private static final Schema PLAIN = row().build();
    private static final Schema NOTED =
            row().field("note", Schema.OPTIONAL_STRING_SCHEMA).build();

    @TempDir
    Path lake;

    @Test
    void hiveCatchesUpAfterAnOutageAndAfterARestart() throws Exception {
        int port = freePort();
        catchUp(
                hive("outage", "thrift://127.0.0.1:" + port),
                "thrift://127.0.0.1:" + freePort(),
                () -> METASTORE.listen(port),
                () -> METASTORE.partitions("outage", "shop_orders"));

        assertThat(sql("SELECT id, country, note FROM outage.shop_orders"))
                .containsExactlyInAnyOrder("0|DE|null", "1|FR|new", "2|IT|null");
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void glueCatchesUpAfterAnOutageAndAfterARestart() throws Exception {
        try (Moto moto = new Moto();
                GlueClient glue = GlueClient.builder()
                        .endpointOverride(URI.create(moto.url()))
                        .region(Region.EU_WEST_1)
                        .credentialsProvider(() -> AwsBasicCredentials.create("test", "test"))
                        .httpClientBuilder(Apache5HttpClient.builder())
                        .build()) {
            catchUp(config(moto.settings()), "http://127.0.0.1:" + freePort(), moto::start, () -> partitions(glue));

            assertThat(glue.getTable(request -> request.databaseName("default").name("shop_orders"))
                            .table()
                            .storageDescriptor()
                            .columns())
                    .extracting(Column::name)
                    .contains("id", "note");
        }
    }

    @Test
    void aTaskThatStopsAtOnceStillRegistersItsLastCommit() {
        try (Plugin.Task task = new Plugin.Task(hive("brief", METASTORE.url()), ORDERS)) {
            task.write(order(0, "DE"));
        }
        assertThat(METASTORE.partitions("brief", "shop_orders")).containsExactly("country=DE");
    }

    @Test
    void behindARouterARestartCatchesUpWithNoRecord() throws IOException {
        Map<String, String> config = hive("routed", "thrift://127.0.0.1:" + freePort());
        config.put("transforms", "route");
        config.put("transforms.route.type", "org.apache.kafka.connect.transforms.RegexRouter");
        SinkRecord order = order(0, "DE");
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.write(order.newRecord("sales", 0, null, null, PLAIN, order.value(), order.timestamp()));
        }
        config.put("catalog.url", METASTORE.url());
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.pollUntil(() -> METASTORE.partitions("routed", "sales").equals(List.of("country=DE")));
        }
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void aDeltaTableOnS3KeepsItsOffsetsBesideSparkUntilConnectMovesThem() {
        Map<String, String> config = hive("on_s3", METASTORE.url());
        config.putAll(Engines.S3.settings());
        config.putAll(Map.of("lake.url", Engines.S3.url("sink"), "table.format", "delta"));
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.write(order(0, "DE"), order(1, "DE"));
            task.pollUntil(() -> Engines.SPARK.catalog().tableExists("on_s3.shop_orders"));
            sql("DELETE FROM on_s3.shop_orders WHERE id = 0");
            task.write(noted(2, "FR"));
        }
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.write(order(0, "DE"), order(1, "DE"), noted(2, "FR"), order(3, "IT"));
        }
        assertThat(Plugin.connector().alterOffsets(config, Map.of(ORDERS, 3L))).isTrue();
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.write(order(3, "IT"));
        }

        assertThat(sql("SELECT id, country, note FROM on_s3.shop_orders"))
                .containsExactlyInAnyOrder("1|DE|null", "2|FR|new", "3|IT|null", "3|IT|null");
    }

    /** Leaves orders from DE, FR and IT registered, none of which was written while the catalog answered. */
    private static void catchUp(Map<String, String> config, String deadUrl, Start start, Supplier<List<String>> found)
            throws Exception {
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.write(order(0, "DE"));
            task.pollUntil(() -> catalogFailures() > 0);
            task.write(noted(1, "FR"));
            start.run();
            task.pollUntil(() -> found.get().equals(List.of("country=DE", "country=FR")));
        }
        Map<String, String> cutOff = new HashMap<>(config);
        cutOff.put("catalog.url", deadUrl);
        try (Plugin.Task task = new Plugin.Task(cutOff, ORDERS)) {
            task.write(order(2, "IT"));
        }
        assertThat(found.get()).hasSize(2);
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.pollUntil(() -> found.get().contains("country=IT"));
        }
    }

    private Map<String, String> hive(String database, String url) {
        return config(Map.of("catalog", "hive", "catalog.database", database, "catalog.url", url));
    }

    private Map<String, String> config(Map<String, String> catalog) {
        Map<String, String> config = new HashMap<>(catalog);
        config.putAll(Map.of(
                "name",
                "sink",
                "topics",
                ORDERS.topic(),
                "lake.url",
                lake.toUri().toString()));
        config.putAll(Map.of("partition.by", "country", "commit.interval.ms", "50"));
        return config;
    }

    private static List<String> partitions(GlueClient glue) {
        try {
            return glue
                    .getPartitions(request -> request.databaseName("default").tableName("shop_orders"))
                    .partitions()
                    .stream()
                    .map(partition -> partition.storageDescriptor().location().replaceFirst(".*/", ""))
                    .sorted()
                    .toList();
        } catch (EntityNotFoundException notYet) {
            return List.of();
        }
    }

    private static SchemaBuilder row() {
        return SchemaBuilder.struct().field("id", Schema.INT64_SCHEMA).field("country", Schema.STRING_SCHEMA);
    }

    private static SinkRecord order(long offset, String country) {
        return record(offset, new Struct(PLAIN).put("country", country));
    }

    private static SinkRecord noted(long offset, String country) {
        return record(offset, new Struct(NOTED).put("country", country).put("note", "new"));
    }

    private static SinkRecord record(long offset, Struct row) {
        row.put("id", offset);
        return new SinkRecord(
                ORDERS.topic(), 0, null, null, row.schema(), row, offset, offset, TimestampType.CREATE_TIME);
    }

    private static long catalogFailures() {
        try {
            return (Long) ManagementFactory.getPlatformMBeanServer()
                    .getAttribute(
                            new ObjectName("io.varve:type=sink-task,connector=sink,task=0"), "CatalogFailuresTotal");
        } catch (JMException e) {
            throw new AssertionError(e);
        }
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    private interface Start {
        void run() throws Exception;
    }
}

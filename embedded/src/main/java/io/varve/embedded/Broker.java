package io.varve.embedded;

import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;

/** A Kafka cluster of one node, in this JVM. */
public final class Broker implements AutoCloseable {
    private static final int NODE = 1;

    private final KafkaRaftServer server;
    private final String bootstrapServers;
    private final Admin admin;

    private Broker(KafkaRaftServer server, String bootstrapServers) {
        this.server = server;
        this.bootstrapServers = bootstrapServers;
        this.admin = Admin.create(Map.of("bootstrap.servers", bootstrapServers));
    }

    /** Starts a new cluster, with its data in a new or empty directory. */
    public static Broker start(Path directory) {
        return start(directory, Map.of());
    }

    /** Like {@link #start(Path)}, with broker settings of the caller's own. */
    public static Broker start(Path directory, Map<String, String> overrides) {
        String data = directory.toAbsolutePath().toString();
        String address = Loopback.HOST + ":" + Loopback.freePort();
        Properties settings = settings(data, address, Loopback.HOST + ":" + Loopback.freePort());
        settings.putAll(overrides);
        format(data);
        KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(settings, false), Time.SYSTEM);
        server.startup();
        return new Broker(server, address);
    }

    public String bootstrapServers() {
        return bootstrapServers;
    }

    /** A client that is closed with the broker. */
    public Admin admin() {
        return admin;
    }

    public void createTopic(String name, int partitions) {
        createTopic(name, partitions, Map.of());
    }

    /** Returns once the broker knows the topic. */
    public void createTopic(String name, int partitions, Map<String, String> settings) {
        NewTopic topic = new NewTopic(name, partitions, (short) 1).configs(settings);
        Wait.result(admin.createTopics(List.of(topic)).all());
        Wait.until("topic " + name, () -> knows(name));
    }

    /** A new producer, for the caller to close. */
    public Producer<byte[], byte[]> producer() {
        return producer(Map.of());
    }

    public Producer<byte[], byte[]> producer(Map<String, String> overrides) {
        Map<String, Object> settings = new HashMap<>();
        settings.put("bootstrap.servers", bootstrapServers);
        // With more in flight, a new partition can refuse the first batch and accept the second, and the producer then
        // retries the first as out of order until it times out.
        settings.put("max.in.flight.requests.per.connection", "1");
        settings.put("batch.size", "262144");
        settings.putAll(overrides);
        return new KafkaProducer<>(settings, new ByteArraySerializer(), new ByteArraySerializer());
    }

    @Override
    public void close() {
        admin.close();
        server.shutdown();
        server.awaitShutdown();
    }

    private boolean knows(String topic) {
        try {
            return Wait.result(admin.describeTopics(List.of(topic)).allTopicNames())
                    .containsKey(topic);
        } catch (UnknownTopicOrPartitionException e) {
            return false;
        }
    }

    private static Properties settings(String data, String address, String controller) {
        Properties settings = new Properties();
        settings.setProperty("process.roles", "broker,controller");
        settings.setProperty("node.id", Integer.toString(NODE));
        settings.setProperty("log.dirs", data);
        settings.setProperty("listeners", "PLAINTEXT://" + address + ",CONTROLLER://" + controller);
        settings.setProperty("advertised.listeners", "PLAINTEXT://" + address);
        settings.setProperty("controller.listener.names", "CONTROLLER");
        settings.setProperty("controller.quorum.voters", NODE + "@" + controller);
        for (String key : List.of(
                "offsets.topic.replication.factor",
                "offsets.topic.num.partitions",
                "transaction.state.log.replication.factor",
                "transaction.state.log.min.isr",
                "transaction.state.log.num.partitions")) {
            settings.setProperty(key, "1");
        }
        settings.setProperty("group.initial.rebalance.delay.ms", "0");
        settings.setProperty("group.min.session.timeout.ms", "1000");
        settings.setProperty("controlled.shutdown.enable", "false");
        // A starved JVM must not fence its own broker, and records with old timestamps must stay.
        settings.setProperty("broker.session.timeout.ms", "120000");
        settings.setProperty("log.retention.ms", "-1");
        // The default takes 128 MiB of the heap.
        settings.setProperty("log.cleaner.dedupe.buffer.size", "4194304");
        return settings;
    }

    private static void format(String data) {
        try {
            new Formatter()
                    .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
                    .setNodeId(NODE)
                    .setClusterId(Uuid.randomUuid().toString())
                    .setControllerListenerName("CONTROLLER")
                    .setMetadataLogDirectory(data)
                    .addDirectory(data)
                    .run();
        } catch (Exception e) {
            throw new IllegalStateException("Cannot make a new Kafka cluster in " + data + ": " + e.getMessage(), e);
        }
    }
}

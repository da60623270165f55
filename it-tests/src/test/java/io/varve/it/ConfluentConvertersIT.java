package io.varve.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import io.varve.embedded.Loopback;
import io.varve.embedded.WorkerProcess;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/**
 * Runs the guide's settings for Confluent's Protobuf and JSON Schema converters. They are not on Maven Central, so
 * {@code VARVE_CONFLUENT_PLUGINS} must name a plugin path that has them.
 */
@Full
@EnabledIfEnvironmentVariable(named = ConfluentConvertersIT.PLUGINS, matches = ".+")
class ConfluentConvertersIT {
    static final String PLUGINS = "VARVE_CONFLUENT_PLUGINS";

    private static final ObjectMapper JSON = new ObjectMapper();

    @AutoClose
    private static WorkerProcess worker;

    private static Map<String, String> config;
    private static Map<String, String> protobuf;
    private static Map<String, String> jsonSchema;

    private HttpServer registry;

    @BeforeAll
    static void start() throws IOException {
        // Version 7 of the Protobuf converter needs a class that the newest Kafka has moved.
        worker = Rig.fork(
                Rig.worker("confluent-converters").pluginPath(Path.of(System.getenv(PLUGINS))), Built.oldestKafka());
        Guide guide = new Guide("docs/guides/schema-registry-topics.md", Rig.folder("guide"));
        config = guide.nextConfig().config();
        protobuf = guide.nextSettings();
        jsonSchema = guide.nextSettings();
    }

    @AfterEach
    void stopRegistry() {
        registry.stop(0);
    }

    @Test
    void protobuf() throws IOException {
        Topic topic = topic("protobuf-payments", "PROTOBUF", """
                syntax = "proto3";
                import "google/protobuf/duration.proto";
                import "google/protobuf/timestamp.proto";
                import "google/protobuf/wrappers.proto";
                message Payment {
                  google.protobuf.Timestamp created_at = 1;
                  oneof payment { string iban = 2; int64 points = 3; }
                  google.protobuf.Int32Value tip = 4;
                  google.protobuf.Duration took = 5;
                  enum State { OPEN = 0; PAID = 1; }
                  State state = 6;
                  repeated string tags = 7;
                  map<string, int32> counts = 8;
                }""");
        // The message's index in its file, and then its fields in order. The second message has only the first two.
        send(
                topic,
                Stream.of(
                                "00" + "0a06080110c1843d" + "1807" + "22020805" + "2a0408021005" + "3001" + "3a0161"
                                        + "42050a01781001",
                                "00" + "0a020802" + "1203444531")
                        .map(HexFormat.of()::parseHex));

        try (Sink sink = sink(topic, protobuf)) {
            sink.awaitNoLag();
            assertThat(sink.query(
                            "SELECT epoch_us(created_at), payment.iban, payment.points, tip, took.seconds, took.nanos,"
                                    + " state, tags[1], counts['x'] FROM landed ORDER BY 1"))
                    .containsExactly("1001000|NULL|7|5|2|5|PAID|a|1", "2000000|DE1|NULL|NULL|NULL|NULL|OPEN|NULL|NULL");
        }
    }

    @Test
    void jsonSchema() throws IOException {
        Topic topic = topic("json-schema-payments", "JSON", """
                {"type": "object", "required": ["created_at"], "properties": {
                  "created_at": {"type": "string", "format": "date-time"},
                  "note": {"type": "string"},
                  "pay": {"oneOf": [
                    {"type": "string"},
                    {"type": "object", "title": "Credit card", "properties": {"last4": {"type": "string"}}}]}}}""");
        send(topic, """
                {"created_at": "2026-03-01T09:15:00Z", "note": "first", "pay": "cash"}
                {"created_at": "2026-03-02T09:15:00Z", "pay": {"last4": "4242"}}
                {"created_at": "2026-03-03T09:15:00Z"}""".lines().map(json -> json.getBytes(UTF_8)));

        try (Sink sink = sink(topic, jsonSchema)) {
            sink.awaitNoLag();
            assertThat(
                            sink.query(
                                    "SELECT parse_path(filename)[-2], note, pay.string, pay.Credit_card.last4 FROM landed ORDER BY 1"))
                    .containsExactly(
                            "dt=2026-03-01|first|cash|NULL",
                            "dt=2026-03-02|NULL|NULL|4242",
                            "dt=2026-03-03|NULL|NULL|NULL");
        }
    }

    /** The embedded registry takes only Avro, so this one answers every request with the topic's one schema. */
    private Topic topic(String name, String schemaType, String schema) throws IOException {
        Rig.broker().createTopic(name, 1);
        byte[] reply =
                JSON.writeValueAsBytes(Map.of("id", 1, "version", 1, "schemaType", schemaType, "schema", schema));
        registry = HttpServer.create(new InetSocketAddress(Loopback.HOST, 0), 0);
        registry.createContext("/", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(200, reply.length);
                exchange.getResponseBody().write(reply);
            }
        });
        registry.start();
        return new Topic(
                name, 1, "http://" + Loopback.HOST + ":" + registry.getAddress().getPort(), 1);
    }

    private static void send(Topic topic, Stream<byte[]> bodies) {
        topic.sendValues(bodies.map(body -> ByteBuffer.allocate(5 + body.length)
                .put((byte) 0)
                .putInt(topic.schemaId())
                .put(body)
                .array()));
    }

    private static Sink sink(Topic topic, Map<String, String> converter) {
        Map<String, String> settings = new HashMap<>(config);
        settings.putAll(converter);
        settings.putAll(LakeUnderTest.s3().settings());
        settings.put("value.converter.schema.registry.url", topic.registryUrl());
        settings.putAll(Map.of("topics", topic.name(), "commit.interval.ms", "500"));
        return new Sink(topic, LakeUnderTest.s3())
                .withOnly(settings)
                .on(worker.api())
                .start();
    }
}

package io.varve.cli.demo;

import io.varve.connector.VarveSinkConnector;
import io.varve.converter.AvroConverter;
import io.varve.embedded.ConnectApi;
import io.varve.embedded.Postgres;
import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.smt.UnwrapDebezium;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The demo's connectors: Debezium from Postgres to Kafka, and Varve from Kafka to a table of changes and to a mirror. */
final class Connectors {
    static final String TOPIC = "shop.public.orders";
    static final String TABLE = "orders";
    static final String PARTITION_BY = "dt=date(placed_at), country";

    private static final String SOURCE = "debezium";
    private static final String SINK = "varve";
    private static final String MIRROR = "varve-mirror";

    private final ConnectApi api;
    private final EmbeddedRegistry registry;

    Connectors(ConnectApi api, EmbeddedRegistry registry) {
        this.api = api;
        this.registry = registry;
    }

    void start(Postgres postgres, Path lake, Path mirror, Path buffers) {
        Map<String, String> source = withAvro(postgres.debeziumSettings());
        source.put("topic.prefix", "shop");
        source.put("table.include.list", "public.orders");
        api.put(SOURCE, source);

        Map<String, String> sink = withAvro(Map.of("connector.class", VarveSinkConnector.class.getName()));
        sink.put("topics", TOPIC);
        sink.put("transforms", "unwrap");
        sink.put("transforms.unwrap.type", UnwrapDebezium.class.getName());
        sink.put("lake.url", lake.toUri().toString());
        sink.put("table.name", TABLE);
        sink.put("partition.by", PARTITION_BY);
        sink.put("commit.interval.ms", "2000");
        api.put(SINK, sink);

        Map<String, String> upserts = new HashMap<>(sink);
        upserts.remove("partition.by");
        upserts.put("lake.url", mirror.toUri().toString());
        upserts.put("table.format", Mirror.FORMAT);
        upserts.put("write.mode", "upsert");
        upserts.put("commit.interval.ms", "500");
        upserts.put("buffer.dir", buffers.toString());
        api.put(MIRROR, upserts);

        api.awaitRunning(SOURCE);
        api.awaitRunning(SINK);
        api.awaitRunning(MIRROR);
    }

    void requireNoFailure() {
        api.requireNoFailure(SOURCE);
        api.requireNoFailure(SINK);
        api.requireNoFailure(MIRROR);
    }

    private Map<String, String> withAvro(Map<String, String> base) {
        Map<String, String> config = new HashMap<>(base);
        for (String converter : List.of("key.converter", "value.converter")) {
            config.put(converter, AvroConverter.class.getName());
            config.put(converter + ".schema.registry.url", registry.url());
        }
        return config;
    }
}

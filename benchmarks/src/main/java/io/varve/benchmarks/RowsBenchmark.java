package io.varve.benchmarks;

import com.sun.management.ThreadMXBean;
import io.varve.connector.row.RowEncoder;
import io.varve.connector.row.RowOptions;
import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.converter.AvroConverter;
import io.varve.formats.FileFormat;
import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.smt.UnwrapDebezium;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * What a record costs on its way to a row: through Varve's converter, whose bytes are copied, and as the plain Struct
 * that any other converter makes. It prints the median thread CPU time and the allocation of interleaved rounds.
 */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
public final class RowsBenchmark {
    private static final int DISTINCT = 4096;
    private static final int RECORDS = 200_000;
    private static final int ROUNDS = 9;
    private static final long NOW = 1_798_160_000_000L;

    private static final Schema KEY =
            SchemaBuilder.struct().field("id", Schema.INT64_SCHEMA).build();
    private static final Schema EVENT = SchemaBuilder.struct()
            .name("Click")
            .field("id", Schema.INT64_SCHEMA)
            .field("user", Schema.INT64_SCHEMA)
            .field("at", Timestamp.SCHEMA)
            .field("kind", Schema.STRING_SCHEMA)
            .field("page", Schema.STRING_SCHEMA)
            .field("country", Schema.STRING_SCHEMA)
            .field("device", Schema.STRING_SCHEMA)
            .field("millis", Schema.OPTIONAL_INT32_SCHEMA)
            .field("amount", Schema.OPTIONAL_FLOAT64_SCHEMA)
            .field("tags", SchemaBuilder.array(Schema.STRING_SCHEMA).build())
            .build();
    private static final Schema ORDER = SchemaBuilder.struct()
            .name("orders.Value")
            .optional()
            .field("id", Schema.INT64_SCHEMA)
            .field("customer", Schema.INT64_SCHEMA)
            .field("status", Schema.STRING_SCHEMA)
            .field(
                    "total",
                    Decimal.builder(2)
                            .parameter("connect.decimal.precision", "12")
                            .build())
            .field("items", Schema.INT32_SCHEMA)
            .field("country", Schema.OPTIONAL_STRING_SCHEMA)
            .field("address", Schema.OPTIONAL_STRING_SCHEMA)
            .field("note", Schema.OPTIONAL_STRING_SCHEMA)
            .field("paid", Schema.BOOLEAN_SCHEMA)
            .field("due", SchemaBuilder.int32().name("io.debezium.time.Date").build())
            .field(
                    "created",
                    SchemaBuilder.int64()
                            .name("io.debezium.time.MicroTimestamp")
                            .build())
            .field(
                    "updated",
                    SchemaBuilder.string()
                            .name("io.debezium.time.ZonedTimestamp")
                            .build())
            .build();
    private static final Schema SOURCE = SchemaBuilder.struct()
            .name("Source")
            .field("version", Schema.STRING_SCHEMA)
            .field("connector", Schema.STRING_SCHEMA)
            .field("ts_ms", Schema.INT64_SCHEMA)
            .field("snapshot", Schema.OPTIONAL_STRING_SCHEMA)
            .field("sequence", Schema.OPTIONAL_STRING_SCHEMA)
            .field("table", Schema.STRING_SCHEMA)
            .field("txId", Schema.OPTIONAL_INT64_SCHEMA)
            .field("lsn", Schema.OPTIONAL_INT64_SCHEMA)
            .build();
    private static final Schema ENVELOPE = SchemaBuilder.struct()
            .name("orders.Envelope")
            .field("before", ORDER)
            .field("after", ORDER)
            .field("source", SOURCE)
            .field("op", Schema.STRING_SCHEMA)
            .field("ts_ms", Schema.OPTIONAL_INT64_SCHEMA)
            .build();

    private RowsBenchmark() {}

    public static void main(String[] args) {
        try (EmbeddedRegistry registry = EmbeddedRegistry.start();
                AvroConverter converter = new AvroConverter();
                UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            converter.configure(Map.of("schema.registry.url", registry.url()), false);
            unwrap.configure(Map.of());
            Map<String, IntConsumer> cases = new LinkedHashMap<>();
            add(cases, "event", RowsBenchmark::event, converter, null);
            add(cases, "envelope", RowsBenchmark::envelope, converter, unwrap);
            run(cases);
        }
    }

    private static void add(
            Map<String, IntConsumer> cases,
            String name,
            IntFunction<Struct> maker,
            AvroConverter converter,
            @Nullable UnwrapDebezium<SinkRecord> unwrap) {
        Struct[] structs = IntStream.range(0, DISTINCT).mapToObj(maker).toArray(Struct[]::new);
        byte[][] messages = Arrays.stream(structs)
                .map(struct -> converter.fromConnectData(name, struct.schema(), struct))
                .toArray(byte[][]::new);
        cases.put(name + ", converter to row", toRow(unwrap, i -> converter.toConnectData(name, messages[i])));
        cases.put(
                name + ", plain Struct to row",
                toRow(unwrap, i -> new SchemaAndValue(structs[i].schema(), structs[i])));
    }

    private static IntConsumer toRow(@Nullable UnwrapDebezium<SinkRecord> unwrap, IntFunction<SchemaAndValue> values) {
        Set<MetadataColumn> metadata =
                Set.of(MetadataColumn.PARTITION, MetadataColumn.OFFSET, MetadataColumn.TIMESTAMP);
        RowEncoder encoder = new RowEncoder(
                "t",
                new RowOptions(
                        FileFormat.PARQUET, RowOptions.Types.PORTABLE, metadata, false, null, RowOptions.Part.VALUE));
        Struct key = new Struct(KEY).put("id", 1L);
        return i -> {
            SchemaAndValue value = values.apply(i % DISTINCT);
            SinkRecord record =
                    new SinkRecord("t", 0, KEY, key, value.schema(), value.value(), i, NOW, TimestampType.CREATE_TIME);
            encoder.encode(unwrap == null ? record : Objects.requireNonNull(unwrap.apply(record)));
        };
    }

    private static void run(Map<String, IntConsumer> cases) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        List<String> names = List.copyOf(cases.keySet());
        List<IntConsumer> work = List.copyOf(cases.values());
        long[][] nanos = new long[names.size()][ROUNDS];
        long[] allocated = new long[names.size()];
        for (int round = 0; round < ROUNDS; round++) {
            for (int c = 0; c < names.size(); c++) {
                long bytes = threads.getCurrentThreadAllocatedBytes();
                long start = threads.getCurrentThreadCpuTime();
                IntStream.range(0, RECORDS).forEach(work.get(c));
                nanos[c][round] = (threads.getCurrentThreadCpuTime() - start) / RECORDS;
                allocated[c] = (threads.getCurrentThreadAllocatedBytes() - bytes) / RECORDS;
            }
        }
        for (int c = 0; c < names.size(); c++) {
            Arrays.sort(nanos[c]);
            System.out.printf(
                    "%-32s %5d ns (best %d) %5d bytes%n",
                    names.get(c), nanos[c][ROUNDS / 2], nanos[c][0], allocated[c]);
        }
    }

    private static Struct event(int i) {
        return new Struct(EVENT)
                .put("id", 1_000_000L + i)
                .put("user", i * 7919L)
                .put("at", new Date(NOW + i))
                .put("kind", i % 3 == 0 ? "click" : "view")
                .put("page", "/products/" + i * 31)
                .put("country", "DE")
                .put("device", "android")
                .put("millis", i % 5 == 0 ? null : i)
                .put("amount", i % 2 == 0 ? null : i / 7.0)
                .put("tags", List.of("new", "t" + i % 9));
    }

    private static Struct envelope(int i) {
        long lsn = 100_591_744L + i * 200L;
        Struct order = new Struct(ORDER)
                .put("id", 1_000_000L + i)
                .put("customer", i * 7919L)
                .put("status", i % 3 == 0 ? "open" : "shipped")
                .put("total", BigDecimal.valueOf(i * 137L, 2))
                .put("items", i % 9)
                .put("country", "DE")
                .put("address", i + " Long Street, Some Town, Far County")
                .put("paid", i % 2 == 0)
                .put("due", 20_800 + i % 30)
                .put("created", NOW * 1000 + i)
                .put("updated", Instant.ofEpochMilli(NOW + i).plusNanos(1000).toString());
        Struct source = new Struct(SOURCE)
                .put("version", "3.7.1.Final")
                .put("connector", "postgresql")
                .put("ts_ms", NOW + i)
                .put("sequence", "[\"" + (lsn - 90) + "\",\"" + lsn + "\"]")
                .put("table", "orders")
                .put("txId", 1000L + i)
                .put("lsn", lsn);
        return new Struct(ENVELOPE)
                .put("after", order)
                .put("source", source)
                .put("op", "u")
                .put("ts_ms", NOW + i);
    }
}

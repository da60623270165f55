package io.varve.smt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.converter.struct.LazyStruct;
import io.varve.testkit.CapturedRecords;
import io.varve.testkit.Captures;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.ServiceLoader;
import java.util.function.Function;
import javax.management.ObjectName;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.json.JsonConverter;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.source.SourceRecord;
import org.apache.kafka.connect.storage.SimpleHeaderConverter;
import org.apache.kafka.connect.transforms.Transformation;
import org.junit.jupiter.api.Test;

class UnwrapDebeziumTest {
    private static final List<String> ADDED =
            List.of("__op", "__deleted", "__source_ts", "__position", "__unchanged", "__old_key");

    @Test
    void everyChangeIsAValidRowThatAnyConverterTakes() {
        try (JsonConverter json = new JsonConverter()) {
            json.configure(Map.of(), false);
            for (String scenario : Captures.scenarios()) {
                for (Struct row : rows(scenario)) {
                    assertThat(row.schema().fields().stream().map(Field::name).toList())
                            .endsWith(ADDED.toArray(String[]::new));
                    row.validate();
                    assertThat(json.fromConnectData("t", row.schema(), row)).isNotEmpty();
                    assertThat(row.getBoolean("__deleted"))
                            .isEqualTo(row.get("__op").equals("d"));
                    assertThat(row.get("__source_ts")).isInstanceOf(Date.class);
                }
            }
        }
    }

    @Test
    void positionsGoBackOnlyOnRedeliveryOrWithinACompressedTransaction() {
        for (String scenario : Captures.scenarios()) {
            List<String> positions = rows(scenario).stream()
                    .filter(row -> !row.get("__op").equals("r"))
                    .map(row -> row.getString("__position"))
                    .toList();
            boolean sorted = positions.equals(positions.stream().sorted().toList());
            assertThat(sorted)
                    .as("%s %s", scenario, positions)
                    .isEqualTo(!scenario.matches("pg-redelivery.*|mysql-compressed-tx"));
        }
    }

    @Test
    void eachSnapshotHasOnePositionAndIncrementalOnesAreToldApart() {
        for (String scenario : Captures.scenarios()) {
            assertThat(rows(scenario).stream()
                            .map(row -> row.getString("__position"))
                            .filter(position -> position.endsWith(":snapshot"))
                            .distinct())
                    .as(scenario)
                    .hasSizeBetween(scenario.equals("pg-resnapshot") ? 2 : 0, scenario.equals("pg-resnapshot") ? 2 : 1);
        }
        assertThat(rows("pg-incremental-snapshot"))
                .anyMatch(row -> row.getString("__position").endsWith(":incremental"));
    }

    @Test
    void aPostgresPositionIsTwoHexadecimalNumbers() {
        Random random = new Random(1);
        for (int i = 0; i < 500; i++) {
            long commit = random.nextLong() >>> random.nextInt(64) | 1;
            long own = random.nextLong() >>> random.nextInt(64) | 1;
            String sequence = "[\"" + Long.toUnsignedString(commit) + "\",\"" + Long.toUnsignedString(own) + "\"]";

            assertThat(position(Map.of("txId", 1L, "lsn", own, "sequence", sequence)))
                    .isEqualTo("%016X.%016X", commit, own);
        }
    }

    @Test
    void positionsOfOtherDatabasesSortByNumber() {
        assertThat(List.of(
                        position(Map.of("file", "bin.999999", "pos", 900L, "row", 10L)),
                        position(Map.of("file", "bin.1000000", "pos", 4L, "row", 2L)),
                        position(Map.of("file", "bin.1000000", "pos", 4L, "row", 10L))))
                .isSorted();
        assertThat(position(Map.of("commit_scn", "1000", "scn", "990")))
                .isGreaterThan(position(Map.of("commit_scn", "999", "scn", "995")));
        assertThat(position(Map.of("ts_ms", 1_700_000_000_000L, "ord", 3L))).isEqualTo("1700000000.0000000003");
        assertThat(position(Map.of(
                        "commit_lsn",
                        "00000027:00000758:0005",
                        "change_lsn",
                        "00000027:00000758:0003",
                        "event_serial_no",
                        2L)))
                .isEqualTo("00000027:00000758:0005.00000027:00000758:0003.0000000002");
        assertThat(position(Map.of("connector", "unknown"))).isNull();
    }

    @Test
    void placeholdersBecomeNullAndAreListed() {
        Struct update = first(rows("pg-toast"), "u");
        assertThat(update.<String>getArray("__unchanged"))
                .containsExactly("body", "bin", "doc", "words", "ints", "longs", "ids", "attrs")
                .allMatch(column -> update.get(column) == null);
        assertThat(rows("pg-toast-identity-full"))
                .allMatch(row -> row.getArray("__unchanged").isEmpty());
        assertThat(rows("pg-toast-rare-types").toString()).doesNotContain("unavailable", "95, 95");
    }

    @Test
    void takesTheSourcesOwnPlaceholder() {
        Map<String, Object> event = Map.of("op", "u", "source", Map.of(), "after", Map.of("a", "?!", "b", "Pz8="));
        assertThat(flat(event, "unavailable.value.placeholder", "?!").get("__unchanged"))
                .isEqualTo(List.of("a"));
        assertThat(flat(event, "unavailable.value.placeholder", "hex:3f3f").get("__unchanged"))
                .isEqualTo(List.of("b"));
    }

    @Test
    void aDeleteKeepsRealValuesAndLosesInventedOnes() {
        List<Struct> deletes = rows("pg-replica-identity").stream()
                .filter(row -> row.getBoolean("__deleted"))
                .toList();
        assertThat(deletes.get(0).toString()).startsWith("Struct{id=2,__op=d,");
        assertThat(deletes.get(1).toString()).startsWith("Struct{id=2,code=c2,qty=20,ok=true,price=2.50,");
    }

    @Test
    void withNoKeyAnUpdateNamesTheWholeRowThatItReplaced() {
        assertThat(rows("pg-no-key"))
                .allMatch(
                        row -> (row.get("__old_key") != null) == row.get("__op").equals("u"));
        assertThat(first(rows("pg-no-key"), "u").get("__old_key")).hasToString("Struct{name=b,n=2}");
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            assertThat(CapturedRecords.schemaless("pg-no-key").stream()
                            .map(unwrap::apply)
                            .filter(Objects::nonNull)
                            .<Object>map(row -> ((Map<?, ?>) row.value()).get("__old_key"))
                            .filter(Objects::nonNull))
                    .containsExactly(Map.of("name", "b", "n", 2L));
        }
    }

    @Test
    void aTruncateHasNoValuesOfItsOwn() {
        assertThat(first(rows("pg-truncate"), "t").toString()).startsWith("Struct{__op=t,__deleted=false,");
    }

    @Test
    void columnsNamedLikeOursMoveAside() {
        assertThat(rows("pg-odd-names"))
                .anyMatch(row -> row.toString()
                        .matches("Struct\\{id=1,op=d,.*__deleted_=true,__op_=d,__op=[rc],__deleted=false.*"));
    }

    @Test
    void theOldKeyKeepsItsTypesThroughEveryHeaderConverter() {
        Schema number = SchemaBuilder.struct()
                .name("io.debezium.data.VariableScaleDecimal")
                .field("scale", Schema.INT32_SCHEMA)
                .field("value", Schema.BYTES_SCHEMA)
                .build();
        Schema key = SchemaBuilder.struct()
                .field("id", Schema.INT64_SCHEMA)
                .field("code", Schema.STRING_SCHEMA)
                .field("text", Schema.STRING_SCHEMA)
                .field("price", Decimal.schema(2))
                .field("n", number)
                .field("day", org.apache.kafka.connect.data.Date.SCHEMA)
                .build();
        Struct old = new Struct(key)
                .put("id", 7L)
                .put("code", "007")
                .put("text", "a \"b\", c\\d\\")
                .put("price", new BigDecimal("1.10"))
                .put("n", new Struct(number).put("scale", 1).put("value", new byte[] {15}))
                .put("day", new Date(86_400_000L * 19_782));
        SimpleHeaderConverter simple = new SimpleHeaderConverter();
        byte[] text = simple.fromConnectHeader("t", "h", key, old);
        for (SchemaAndValue header : List.of(
                new SchemaAndValue(key, old),
                simple.toConnectHeader("t", "h", text),
                new SchemaAndValue(Schema.BYTES_SCHEMA, text),
                new SchemaAndValue(Schema.STRING_SCHEMA, new String(text, UTF_8)))) {
            Struct found = created(old, header).getStruct("__old_key");
            assertThat(found).as("%s", header).isNotNull();
            assertThat(List.of("id", "code", "text", "price", "day"))
                    .allSatisfy(f -> assertThat(found.get(f)).isEqualTo(old.get(f)));
            assertThat(found.getStruct("n").getBytes("value")).containsExactly(15);
        }
        assertThat(created(old, new SchemaAndValue(null, "Struct{id=7}")).get("__old_key"))
                .isNull();
        assertThat(created(old, new SchemaAndValue(null, Map.of("price", 123456.78f)))
                        .get("__old_key"))
                .isNull();
    }

    @Test
    void tombstonesAreDroppedKeptOrMadeDeleteRows() {
        SinkRecord tombstone = CapturedRecords.typed("pg-basic").stream()
                .filter(record -> record.value() == null)
                .findFirst()
                .orElseThrow();
        assertThat(unwrap(List.of(tombstone))).isEmpty();
        assertThat(unwrap(List.of(tombstone), "on.tombstone", "keep")).containsExactly(tombstone);
        assertThat(unwrap(List.of(tombstone), "on.tombstone", " Delete")
                        .get(0)
                        .value()
                        .toString())
                .isEqualTo(
                        "Struct{id=" + ((Struct) tombstone.key()).get("id") + ",__op=d,__deleted=true,__unchanged=[]}");
    }

    @Test
    void schemalessEnvelopesGiveTheSameChanges() {
        for (String scenario : Captures.scenarios()) {
            List<Struct> typed = rows(scenario);
            List<SinkRecord> plain = unwrap(CapturedRecords.schemaless(scenario));
            assertThat(plain).as(scenario).hasSameSizeAs(typed);
            for (int i = 0; i < typed.size(); i++) {
                Map<?, ?> row = (Map<?, ?>) plain.get(i).value();
                assertThat(row.get("__position")).isEqualTo(typed.get(i).get("__position"));
                assertThat((List<?>) row.get("__unchanged"))
                        .hasSameSizeAs(typed.get(i).getArray("__unchanged"));
                assertThat(row.get("__old_key") == null).isEqualTo(typed.get(i).get("__old_key") == null);
            }
        }
    }

    @Test
    void mongoDocumentsAreOneColumnBesideTheirId() {
        Schema source = SchemaBuilder.struct().field("ord", Schema.INT32_SCHEMA).build();
        Schema envelope = SchemaBuilder.struct()
                .field("after", Schema.OPTIONAL_STRING_SCHEMA)
                .field("source", source)
                .field("op", Schema.STRING_SCHEMA)
                .build();
        Schema key = SchemaBuilder.struct().field("id", Schema.STRING_SCHEMA).build();
        Function<String[], String> flatten = event -> {
            Struct value = new Struct(envelope)
                    .put("op", event[0])
                    .put("after", event[1])
                    .put("source", new Struct(source).put("ord", 1));
            SinkRecord record = new SinkRecord("t", 0, key, new Struct(key).put("id", "4"), envelope, value, 0);
            return unwrap(List.of(record)).get(0).value().toString();
        };
        assertThat(flatten.apply(new String[] {"c", "{}"})).startsWith("Struct{id=4,document={},__op=c");
        assertThat(flatten.apply(new String[] {"u", null})).endsWith("__unchanged=[document]}");
        assertThat(flatten.apply(new String[] {"d", null})).startsWith("Struct{id=4,__op=d");
    }

    @Test
    void debeziumsOwnRecordsStayOutOfTablesAndAreCounted() throws Exception {
        List<SinkRecord> records = new ArrayList<>(CapturedRecords.typed("pg-meta-records"));
        records.addAll(CapturedRecords.typed("mariadb-basic-types"));
        var server = ManagementFactory.getPlatformMBeanServer();
        ObjectName names = new ObjectName("io.varve:type=unwrap-debezium,*");
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            assertThat(records.stream().map(unwrap::apply).filter(Objects::nonNull))
                    .allMatch(record -> record.topic().matches("srv\\.(public|app)\\..*"));
            ObjectName name = server.queryNames(names, null).iterator().next();
            for (String count : List.of("Heartbeats", "TransactionRecords", "LogicalMessages", "SchemaChanges")) {
                assertThat((Long) server.getAttribute(name, count)).as(count).isPositive();
            }
            assertThat(server.getAttribute(name, "OtherRecords")).isEqualTo(0L);
        }
        assertThat(server.queryNames(names, null)).isEmpty();
    }

    @Test
    void behindASourceHeartbeatsGoOnSoThatOffsetsMove() {
        try (UnwrapDebezium<SourceRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            for (SinkRecord in : CapturedRecords.typed("pg-meta-records")) {
                SourceRecord out = unwrap.apply(new SourceRecord(
                        Map.of(),
                        Map.of("lsn", 1),
                        in.topic(),
                        in.keySchema(),
                        in.key(),
                        in.valueSchema(),
                        in.value()));
                if (in.value() != null) {
                    assertThat(out.sourceOffset()).isEqualTo(Map.of("lsn", 1));
                    assertThat(out.valueSchema().field("__op") != null)
                            .isEqualTo(in.topic().contains(".public."));
                }
            }
        }
    }

    @Test
    void aViewBehavesAsAStruct() {
        LazyStruct row = (LazyStruct) rows("pg-basic").get(0);
        Struct before = row.toPlain();
        assertThat(row).isEqualTo(before).hasSameHashCodeAs(before).hasToString(before.toString());
        row.put("id", 99);
        assertThat(row.isUnmodified()).isFalse();
        assertThat(row.toPlain()).isEqualTo(before.put("id", 99));
    }

    @Test
    void otherRecordsPassAndAnUnknownOpIsRefused() {
        SinkRecord text = new SinkRecord("t", 0, null, null, Schema.STRING_SCHEMA, "x", 0);
        assertThat(unwrap(List.of(text))).containsExactly(text);
        assertThatThrownBy(() -> flat(Map.of("op", "x", "source", Map.of(), "after", Map.of())))
                .hasMessageContaining("topic t");
        assertThat(ServiceLoader.load(Transformation.class).stream())
                .anyMatch(p -> p.type().equals(UnwrapDebezium.class));
    }

    private static Struct created(Struct key, SchemaAndValue oldKey) {
        Schema source = SchemaBuilder.struct().build();
        Schema envelope = SchemaBuilder.struct()
                .field("after", key.schema())
                .field("source", source)
                .field("op", Schema.STRING_SCHEMA)
                .build();
        Struct value = new Struct(envelope)
                .put("after", key)
                .put("source", new Struct(source))
                .put("op", "c");
        SinkRecord record = new SinkRecord("t", 0, key.schema(), key, envelope, value, 0);
        record.headers().add("__debezium.oldkey", oldKey);
        return (Struct) unwrap(List.of(record)).get(0).value();
    }

    private static String position(Map<String, Object> source) {
        return (String)
                flat(Map.of("op", "c", "source", source, "after", Map.of())).get("__position");
    }

    private static Map<?, ?> flat(Map<String, Object> envelope, String... options) {
        return (Map<?, ?>) unwrap(List.of(new SinkRecord("t", 0, null, null, null, envelope, 0)), options)
                .get(0)
                .value();
    }

    private static Struct first(List<Struct> rows, String op) {
        return rows.stream()
                .filter(row -> row.get("__op").equals(op))
                .findFirst()
                .orElseThrow();
    }

    private static final Map<String, List<SinkRecord>> PARSED = new HashMap<>();

    private static List<Struct> rows(String scenario) {
        return unwrap(PARSED.computeIfAbsent(scenario, CapturedRecords::typed)).stream()
                .map(record -> (Struct) record.value())
                .toList();
    }

    private static List<SinkRecord> unwrap(List<SinkRecord> records, String... option) {
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(option.length == 0 ? Map.of() : Map.of(option[0], option[1]));
            return records.stream().map(unwrap::apply).filter(Objects::nonNull).toList();
        }
    }
}

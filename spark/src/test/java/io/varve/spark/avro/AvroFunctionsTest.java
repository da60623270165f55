package io.varve.spark.avro;

import static io.varve.spark.avro.AvroFunctions.fromAvro;
import static io.varve.spark.avro.AvroFunctions.toAvro;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.spark.LocalSpark;
import io.varve.testkit.RandomAvro;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class AvroFunctionsTest {
    private static final String FIRST =
            json("{'type':'record','name':'shop.Order','fields':[{'name':'id','type':'int'}]}");
    private static final String SECOND = json("""
            {'type':'record','name':'shop.Order','fields':[
              {'name':'id','type':'long'},{'name':'note','type':'string','default':'none'}]}""");

    /** Shared, since a client's cache would outlive a registry whose port another then takes. */
    @AutoClose
    private static final EmbeddedRegistry REGISTRY = EmbeddedRegistry.start();

    private static final int FIRST_ID = SchemaFunctions.register(FIRST, options("topic", "orders"));
    private static final int SECOND_ID = SchemaFunctions.register(SECOND, options("topic", "orders"));

    private final SparkSession spark = LocalSpark.session();

    @Test
    void readsEachRecordByItsIdIntoTheReadersSchema() {
        Dataset<Row> records = records(frame(FIRST_ID, "02"), frame(SECOND_ID, "040278"), null);

        assertThat(read(records.repartition(1), "topic", "orders")).containsExactly("[[1,none]]", "[[2,x]]", "[null]");
        assertThat(read(records.limit(1), "Topic", "orders", "schema.version", "1"))
                .containsExactly("[[1]]");
        assertThat(read(records.limit(1), "schema.id", "" + SECOND_ID)).containsExactly("[[1,none]]");
        assertThat(
                        read(
                                records,
                                "schema",
                                json(
                                        "{'type':'record','name':'Mine','fields':[{'name':'n','aliases':['id'],'type':'double'}]}")))
                .containsExactly("[[1.0]]", "[[2.0]]", "[null]");
    }

    @Test
    void aBadRecordIsFailedNulledOrKept() {
        Dataset<Row> records =
                records(new byte[] {'{'}, frame(9999, "02"), frame(SECOND_ID, "02feffffff0f"), frame(FIRST_ID, "02"));

        assertThatThrownBy(() -> read(records, "topic", "orders"))
                .hasMessageContainingAll("orders", "magic byte", "on.error");
        assertThat(read(records, "topic", "orders", "on.error", "NULL"))
                .containsExactly("[null]", "[null]", "[null]", "[[1,none]]");
        List<Row> kept = records.select(fromAvro(col("value"), options("topic", "orders", "on.error", "keep"))
                        .as("r"))
                .select("r.*")
                .collectAsList();
        assertThat(kept.get(0).<byte[]>getAs("raw")).containsExactly('{');
        assertThat(kept.get(1).<String>getAs("error")).contains("unknown schema id 9999");
        assertThat(kept.get(2).<String>getAs("error")).contains("field note: a length of 2147483647");
        assertThat(kept.get(3)).hasToString("[[1,none],null,null]");
    }

    @Test
    void anOutageIsNoBadRecordButKnownSchemasAreCached() {
        String[] settings = {"schema", SECOND, "on.error", "null", "retries.timeout.ms", "0", "max.retries", "0"};
        read(records(frame(FIRST_ID, "02")), settings);
        REGISTRY.failWith(503);
        try {
            assertThat(read(records(frame(FIRST_ID, "04")), settings)).containsExactly("[[2,none]]");
            assertThatThrownBy(() -> read(records(frame(SECOND_ID, "0200")), settings))
                    .hasMessageContaining("503");
        } finally {
            REGISTRY.recover();
        }
    }

    @Test
    void derivesAndRegistersASchema() {
        Dataset<Row> rows = spark.range(1, 2)
                .selectExpr(
                        "id",
                        "timestamp'2026-01-02 03:04:05.000006' `at time`",
                        "1.50 price",
                        "named_struct('city', nullif('Kiel', string(id))) address",
                        "map(1, 'a') byNumber");

        Row written = rows.where("address.city is not null")
                .select(
                        toAvro(col("id"), options("topic", "derived", "is.key", "true")),
                        toAvro(expr("struct(*)"), options("topic", "derived", "record.name", "shop.Sale")))
                .head();

        Schema schema = new Schema.Parser().parse(SchemaFunctions.fetch(options("subject", "derived-value")));
        byte[] value = written.getAs(1);
        assertThat(SchemaFunctions.fetch(options("subject", "derived-key"))).isEqualTo("\"long\"");
        assertThat(schema).hasToString(SchemaFunctions.toAvroSchema(rows.schema(), "shop.Sale"));
        assertThat(schema.getField("address").schema().getFullName()).isEqualTo("shop.Sale.address");
        assertThat(RandomAvro.read(schema, value, 5, value.length - 5).toString())
                .contains("\"at_time\": 1767323045000006", "{\"city\": \"Kiel\"}", "[{\"key\": 1, \"value\": \"a\"}]");
        assertThat(((StructType) SchemaFunctions.toSparkType(schema.toString())).fieldNames())
                .isEqualTo(rows.columns());
    }

    @Test
    void writesAGivenOrARegisteredSchema() {
        String struct = "named_struct('ID', 3)";

        assertThat(write(struct, "topic", "orders", "schema", FIRST)).isEqualTo(frame(FIRST_ID, "06"));
        assertThat(write(struct, "schema.id", "" + FIRST_ID)).isEqualTo(frame(FIRST_ID, "06"));
        assertThat(write(struct, "topic", "orders", "schema.version", "latest"))
                .isEqualTo(frame(SECOND_ID, "06086e6f6e65"));
        assertThat(write("cast(null as struct<id: int>)", "topic", "orders", "schema", FIRST))
                .isNull();
        assertThat(write("x'0708'", "topic", "raw")).endsWith(7, 8).hasSize(7);
        assertThatThrownBy(() -> write(struct, "topic", "new", "auto.register.schemas", "false"))
                .hasMessageContaining("new-value");
    }

    @Test
    void aColumnThatDoesNotFitIsRefusedAndRegistersNothing() {
        Map.of(
                        "named_struct('id', 'x')", "field id: string cannot be written as int",
                        "named_struct('id', 1, 'more', 2)", "no field for [more]",
                        "named_struct('other', 1)", "field id: there is no such column")
                .forEach((struct, cause) -> assertThatThrownBy(() -> write(struct, "topic", "unfit", "schema", FIRST))
                        .hasMessageContaining(cause));
        assertThatThrownBy(() -> SchemaFunctions.fetch(options("topic", "unfit")))
                .hasMessageContaining("not found");
        assertThatThrownBy(() -> write("named_struct('id', 3000000000)", "schema.id", "" + FIRST_ID))
                .hasMessageContaining("does not fit an int");
        assertThatThrownBy(() -> write("named_struct('id', int(null))", "schema.id", "" + FIRST_ID))
                .hasMessageContaining("field id: it is NULL");
    }

    @Test
    void severalRecordTypesInOneTopic() {
        String strategy = "value.subject.name.strategy";
        byte[] order = write(
                "named_struct('id', 1)",
                "topic",
                "mixed",
                strategy,
                "TopicRecordNameStrategy",
                "record.name",
                "a.Order");
        byte[] refund = write(
                "named_struct('id', 2)",
                "topic",
                "mixed",
                strategy,
                "TopicRecordNameStrategy",
                "record.name",
                "a.Refund");

        assertThat(SchemaFunctions.fetch(options("subject", "mixed-a.Refund"))).contains("Refund");
        assertThat(read(
                        records(order, refund),
                        "topic",
                        "mixed",
                        strategy,
                        "TopicRecordNameStrategy",
                        "record.name",
                        "a.Refund",
                        "on.error",
                        "null"))
                .containsExactly("[null]", "[[2]]");
    }

    @Test
    void plainAvroNeedsNoRegistry() {
        Map<String, String> plain = Map.of("framing", "none", "schema", FIRST);
        Column bytes = toAvro(expr("named_struct('id', 3)"), plain);

        Row row = one().select(
                        bytes,
                        fromAvro(bytes, plain),
                        fromAvro(bytes, Map.of("framing", "none", "writer.schema", FIRST, "schema", SECOND)))
                .head();
        assertThat(row.<byte[]>getAs(0)).containsExactly(6);
        assertThat(List.of(row.get(1).toString(), row.get(2).toString())).containsExactly("[3]", "[3,none]");
        assertThat(records(frame(77, "06"))
                        .select(fromAvro(col("value"), Map.of("writer.schema", FIRST)))
                        .head())
                .hasToString("[[3]]");
    }

    @Test
    void sqlTakesTheSessionsSettingsAndPlansShowNoPassword() {
        SparkSession session = spark.newSession();
        AvroFunctions.register(session);
        session.conf().set("spark.varve.avro.schema.registry.url", REGISTRY.url());
        session.conf().set("spark.varve.avro.basic.auth.user.info", "me:hunter2");

        Dataset<Row> query = session.sql("""
                SELECT varve_from_avro(varve_to_avro(struct(id), map('topic', 'sql')), map('topic', 'sql')).id,
                       varve_from_avro(varve_to_avro(id, map('topic', 'sql', 'is.key', 'true')), map('subject', 'sql-key'))
                FROM range(7, 8)""");

        assertThat(query.collectAsList()).hasToString("[[7,7]]");
        assertThat(query.queryExecution().toString())
                .contains("varve_from_avro")
                .doesNotContain("hunter2");
        assertThatThrownBy(() -> session.sql("SELECT varve_from_avro(1, map('topic', 'sql'))"))
                .hasMessageContaining("not binary");
        assertThatThrownBy(() -> session.sql("SELECT varve_from_avro(x'00', 'sql')"))
                .hasStackTraceContaining("constant map");
    }

    @Test
    void wrongOptionsAreNamed() {
        assertThatThrownBy(() -> fromAvro(col("value"), options("topics", "orders")))
                .hasMessageContaining("Unknown options [topics]");
        assertThatThrownBy(() -> fromAvro(col("value"), options())).hasMessageContaining("no subject");
        assertThatThrownBy(() -> fromAvro(col("value"), Map.of("schema", FIRST)))
                .hasMessageContaining("schema.registry.url");
        assertThatThrownBy(() -> fromAvro(col("value"), options("schema", "order.avsc")))
                .hasMessageContaining("not an Avro schema");
        assertThatThrownBy(() -> fromAvro(col("value"), options("schema", FIRST, "on.error", "skip")))
                .hasMessageContaining("[fail, null, keep]");
    }

    private Dataset<Row> one() {
        return records(new byte[0]);
    }

    private Dataset<Row> records(byte[]... values) {
        return spark.createDataset(Arrays.asList(values), Encoders.BINARY()).toDF();
    }

    private static List<String> read(Dataset<Row> records, String... settings) {
        return records.select(fromAvro(col("value"), options(settings))).collectAsList().stream()
                .map(Row::toString)
                .toList();
    }

    private byte[] write(String sql, String... settings) {
        return one().select(toAvro(expr(sql), options(settings)))
                .collectAsList()
                .get(0)
                .getAs(0);
    }

    private static byte[] frame(int id, String body) {
        return HexFormat.of().parseHex("00%08x%s".formatted(id, body));
    }

    private static Map<String, String> options(String... keysAndValues) {
        Map<String, String> options = new HashMap<>(Map.of("schema.registry.url", REGISTRY.url()));
        for (int i = 0; i < keysAndValues.length; i += 2) {
            options.put(keysAndValues[i], keysAndValues[i + 1]);
        }
        return options;
    }

    private static String json(String singleQuoted) {
        return singleQuoted.replace('\'', '"');
    }
}

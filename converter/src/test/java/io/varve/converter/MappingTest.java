package io.varve.converter;

import static io.varve.converter.ConverterFixture.avro;
import static io.varve.converter.ConverterFixture.holding;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.converter.avro.read.ConnectSchemas;
import io.varve.converter.avro.write.AvroSchemaDeriver;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What Avro's types become in Connect, and Connect's in Avro. */
class MappingTest {
    @AutoClose
    private static final ConverterFixture FIXTURE = new ConverterFixture();

    private final AvroConverter converter = FIXTURE.converter();

    @ParameterizedTest
    @CsvSource({
        "long, timestamp-micros, INT64",
        "long, timestamp-nanos, INT64",
        "long, local-timestamp-millis, INT64",
        "long, local-timestamp-micros, INT64",
        "long, local-timestamp-nanos, INT64",
        "long, time-micros, INT64",
        "string, uuid, STRING",
        "bytes, big-decimal, BYTES",
        "16, uuid, BYTES",
        "12, duration, BYTES"
    })
    void logicalTypesThatConnectLacksAreKept(String base, String logical, Schema.Type type) {
        String start = base.matches("\\d+") ? "{'type':'fixed','name':'F','size':" + base : "{'type':'" + base + "'";
        Schema schema = connect(holding(start + ",'logicalType':'" + logical + "'}"));

        assertThat(schema.field("f").schema().type()).isEqualTo(type);
        assertThat(schema.field("f").schema().parameters()).containsEntry("io.varve.avro.logicalType", logical);
        assertThat(derive(schema).getField("f").schema().getProp("logicalType")).isEqualTo(logical);
    }

    @Test
    void aLogicalTypeOnTheWrongTypeIsIgnored() {
        assertThat(connect(avro("{'type':'string','logicalType':'timestamp-micros'}")))
                .isEqualTo(Schema.STRING_SCHEMA);
        assertThat(connect(avro("{'type':'string','connect.name':'org.apache.kafka.connect.data.Date'}")))
                .isEqualTo(Schema.STRING_SCHEMA);
    }

    @Test
    void enumsUnionsAliasesAndDocs() {
        var avro = avro("""
                {'type':'record','name':'a.R','doc':'Of all','fields':[
                  {'name':'f','aliases':['g','h'],'doc':'Of f','type':['null','int',{'type':'enum','name':'E','symbols':['X','Y']}]}]}""");
        Schema record = connect(avro);
        Schema union = record.field("f").schema();

        assertThat(record.parameters())
                .containsEntry("io.confluent.connect.avro.record.doc", "Of all")
                .containsEntry("io.confluent.connect.avro.field.doc.f", "Of f");
        assertThat(union.name()).isEqualTo("io.confluent.connect.avro.Union");
        assertThat(union.parameters()).isEqualTo(Map.of("io.varve.avro.aliases", "g,h"));
        assertThat(union.fields()).extracting(Field::name).containsExactly("int", "E");
        assertThat(union.field("E").schema().parameters())
                .containsEntry("io.confluent.connect.avro.Enum", "a.E")
                .containsEntry("io.confluent.connect.avro.Enum.Y", "Y");
        assertThat(derive(record).getField("f").aliases()).containsExactly("g", "h");
        assertThat(connect(avro, "connect.meta.data", "false").parameters()).isNull();
        assertThat(connect(avro, "enhanced.avro.schema.support", "true")
                        .field("f")
                        .schema()
                        .field("a.E"))
                .isNotNull();

        Schema general = connect(avro, "generalized.sum.type.support", "true");
        assertThat(general.field("f")
                        .schema()
                        .field("connect_union_field_1")
                        .schema()
                        .parameters())
                .containsEntry("org.apache.kafka.connect.data.Enum.Y", "1");
        assertThat(derive(general).getField("f").schema().getTypes().get(2).getEnumSymbols())
                .containsExactly("X", "Y");
    }

    @Test
    void theSwitchesOfRareShapes() {
        assertThat(connect(avro("['int']"))).isEqualTo(Schema.INT32_SCHEMA);
        assertThat(connect(avro("['int']"), "flatten.singleton.unions", "false").field("int"))
                .isNotNull();

        Schema map = SchemaBuilder.map(Schema.OPTIONAL_STRING_SCHEMA, Schema.INT8_SCHEMA)
                .build();
        assertThat(derive(map).getElementType().getFullName()).isEqualTo("io.confluent.connect.avro.MapEntry");
        assertThat(derive(map, "allow.optional.map.keys", "true", "connect.meta.data", "false"))
                .isEqualTo(avro("{'type':'map','values':'int'}"));
    }

    @Test
    void everyConnectSchemaComesBackAsItWas() {
        Schema first = SchemaBuilder.struct()
                .name("my-server.Same")
                .field("a", Schema.INT16_SCHEMA)
                .build();
        Schema second = SchemaBuilder.struct()
                .name("my-server.Same")
                .field("b", Schema.BOOLEAN_SCHEMA)
                .optional()
                .build();
        Schema schema = SchemaBuilder.struct()
                .version(4)
                .doc("All of it")
                .field("tiny", SchemaBuilder.int8().defaultValue((byte) -3).build())
                .field(
                        "hundreds",
                        Decimal.builder(-2)
                                .optional()
                                .defaultValue(new BigDecimal("-3E+2"))
                                .build())
                .field("at", Timestamp.builder().defaultValue(new Date(9)).build())
                .field(
                        "raw",
                        SchemaBuilder.bytes()
                                .defaultValue(ByteBuffer.wrap(new byte[] {-1}))
                                .build())
                .field("ratio", SchemaBuilder.float32().defaultValue(0.1f).build())
                .field(
                        "micros",
                        SchemaBuilder.int64()
                                .name("io.debezium.time.MicroTimestamp")
                                .version(1)
                                .parameter("p", "q")
                                .build())
                .field(
                        "list",
                        SchemaBuilder.array(Schema.OPTIONAL_STRING_SCHEMA)
                                .defaultValue(Arrays.asList("a", null))
                                .build())
                .field(
                        "byInt",
                        SchemaBuilder.map(Schema.INT32_SCHEMA, Schema.STRING_SCHEMA)
                                .defaultValue(Map.of(1, "a"))
                                .build())
                .field("byStruct", SchemaBuilder.map(first, first).build())
                .field("second", second)
                .field("unnamed", SchemaBuilder.struct().optional().build())
                .field("unit price", Schema.OPTIONAL_FLOAT64_SCHEMA)
                .field("unit_price", Schema.OPTIONAL_FLOAT64_SCHEMA)
                .field("1st", Schema.OPTIONAL_STRING_SCHEMA)
                .field("größe", Schema.OPTIONAL_STRING_SCHEMA)
                .build();
        Struct inner = new Struct(first).put("a", (short) 300);
        Struct value = new Struct(schema)
                .put("micros", 1L)
                .put("byStruct", Map.of(inner, inner))
                .put("unit price", 1.0)
                .put("unit_price", 2.0);
        schema.fields().forEach(field -> value.put(field, value.get(field)));

        SchemaAndValue read = converter.toConnectData("all", converter.fromConnectData("all", schema, value));

        assertThat(read.schema().fields()).containsExactlyElementsOf(schema.fields());
        assertThat(read.schema()).isEqualTo(schema);
        assertThat(read.value()).isEqualTo(value);
    }

    @Test
    void scrubbingFollowsConfluent() {
        SchemaBuilder schema = SchemaBuilder.struct();
        List.of("a-b", "a$b", "1st").forEach(name -> schema.field(name, Schema.INT32_SCHEMA));

        assertThat(connect(derive(schema.build(), "scrub.invalid.names", "true"))
                        .fields())
                .extracting(Field::name)
                .containsExactly("a_b", "a_24b", "x1st");
        assertThatThrownBy(
                        () -> derive(schema.field("a_b", Schema.INT32_SCHEMA).build(), "scrub.invalid.names", "true"))
                .hasMessageContaining("another field");
    }

    @Test
    void anExplicitNullSurvivesADefault() {
        Schema schema = SchemaBuilder.struct()
                .field("f", SchemaBuilder.string().optional().defaultValue("x").build())
                .build();
        byte[] record = converter.fromConnectData("n", schema, new Struct(schema));

        assertThat(FIXTURE.read(record)).hasToString("{\"f\": null}");
        assertThat(((Struct) converter.toConnectData("n", record).value()).getWithoutDefault("f"))
                .isNull();
        assertThat(FIXTURE.read(FIXTURE.converter("ignore.default.for.nullables", "false")
                        .fromConnectData("n", schema, new Struct(schema))))
                .hasToString("{\"f\": \"x\"}");

        byte[] foreign = FIXTURE.frame(holding("['string','null'],'default':'x'"), "02");
        assertThat(((Struct) converter.toConnectData("t", foreign).value()).get("f"))
                .isNull();
    }

    @Test
    void avrosDefaultsBecomeConnectsUnlessTheyAreWrong() {
        Schema nested = connect(
                holding("{'type':'record','name':'I','fields':[{'name':'n','type':'long'}]},'default':{'n':4}"));

        assertThat(nested.field("f").schema().defaultValue()).hasToString("Struct{n=4}");
        assertThat(derive(nested).getField("f").defaultVal()).isEqualTo(Map.of("n", 4L));
        assertThat(connect(holding("'int','default':'many'")).field("f").schema())
                .isEqualTo(Schema.INT32_SCHEMA);
    }

    @Test
    void recursiveRecords() {
        byte[] tree = FIXTURE.frame(avro("""
                {'type':'record','name':'Tree','fields':[{'name':'n','type':'int'},{'name':'next','type':['null','Tree']},
                  {'name':'children','type':{'type':'array','items':'Tree'},'default':[]}]}"""), "02" + "02040000" + "0206000000");
        SchemaAndValue read = converter.toConnectData("t", tree);

        assertThat(read.value())
                .isEqualTo(FIXTURE.converter("lazy.structs", "false")
                        .toConnectData("t", tree)
                        .value());
        assertThat(FIXTURE.read(converter.fromConnectData("tree", read.schema(), read.value())))
                .hasToString(FIXTURE.read(tree).toString());
    }

    @Test
    void dataWithNoSchema() {
        Object value = Map.of("a", Arrays.asList(1, 2L, null, true, 0.5), 7, Map.of("b", "c"));

        SchemaAndValue read = converter.toConnectData("any", converter.fromConnectData("any", null, value));

        assertThat(read).isEqualTo(new SchemaAndValue(null, value));
    }

    private static Schema connect(org.apache.avro.Schema avro, String... settings) {
        return ConnectSchemas.of(avro, ConverterFixture.config(settings));
    }

    private static org.apache.avro.Schema derive(Schema schema, String... settings) {
        return AvroSchemaDeriver.derive(schema, ConverterFixture.config(settings));
    }
}

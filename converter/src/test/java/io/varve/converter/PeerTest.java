package io.varve.converter;

import static org.assertj.core.api.Assertions.assertThat;

import io.apicurio.registry.utils.converter.avro.AvroData;
import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.read.BodyReader;
import io.varve.converter.avro.write.AvroSchemaDeriver;
import io.varve.converter.avro.write.WritePlanner;
import io.varve.row.binary.AvroOutput;
import io.varve.testkit.RandomAvro;
import java.math.BigDecimal;
import java.util.Date;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.junit.jupiter.api.Test;

/** Apicurio's AvroData descends from Confluent's, and differs from it in the package that its names carry. */
class PeerTest {
    private static final AvroConverterConfig CONFIG = ConverterFixture.config();

    private final AvroData peer = new AvroData(10);

    @Test
    void anEnvelopeGetsThePeersSchemaAndComesBackFromIt() {
        Schema row = SchemaBuilder.struct()
                .name("srv.public.orders.Value")
                .optional()
                .field("id", SchemaBuilder.int32().defaultValue(0).build())
                .field("small", Schema.OPTIONAL_INT16_SCHEMA)
                .field(
                        "state",
                        SchemaBuilder.string().optional().defaultValue("new").build())
                .field(
                        "price",
                        Decimal.builder(2)
                                .parameter("connect.decimal.precision", "9")
                                .build())
                .field(
                        "day",
                        org.apache.kafka.connect.data.Date.builder().optional().build())
                .field("time", Time.SCHEMA)
                .field("at", Timestamp.SCHEMA)
                .field(
                        "micros",
                        SchemaBuilder.int64()
                                .name("io.debezium.time.MicroTimestamp")
                                .version(1)
                                .build())
                .field(
                        "tags",
                        SchemaBuilder.array(Schema.OPTIONAL_STRING_SCHEMA)
                                .optional()
                                .build())
                .field(
                        "more",
                        SchemaBuilder.map(Schema.STRING_SCHEMA, Schema.FLOAT64_SCHEMA)
                                .build())
                .build();
        Schema envelope = SchemaBuilder.struct()
                .name("srv.public.orders.Envelope")
                .version(2)
                .field("before", row)
                .field("after", row)
                .build();
        Struct after = new Struct(row)
                .put("id", 1)
                .put("small", (short) 2)
                .put("state", "paid")
                .put("price", new BigDecimal("-1.50"));
        after.put("time", new Date(3))
                .put("at", new Date(4))
                .put("micros", 5L)
                .put("tags", List.of("a"))
                .put("more", Map.of("k", 0.5));
        Struct value = new Struct(envelope).put("after", after);

        var ours = AvroSchemaDeriver.derive(envelope, CONFIG);
        AvroOutput out = new AvroOutput(1);
        WritePlanner.plan(envelope, ours, CONFIG).write(value, out, 0);
        byte[] body = out.toArray();
        var theirs = peer.fromConnectSchema(envelope);

        assertThat(ours).hasToString(theirs.toString());
        assertThat(peer.toConnectData(ours, RandomAvro.read(ours, body, 0, body.length))
                        .value())
                .isEqualTo(value);
        byte[] record = RandomAvro.write(1, theirs, peer.fromConnectData(envelope, value), false);
        assertThat(new BodyReader(theirs, null, CONFIG).read(record, 5).value()).isEqualTo(value);
    }

    @Test
    void aProducersSchemaGivesThePeersStructs() {
        var avro = ConverterFixture.avro("""
                {'type':'record','name':'shop.Click','fields':[
                  {'name':'id','type':'long'},
                  {'name':'kind','type':{'type':'enum','name':'Kind','symbols':['VIEW','BUY']}},
                  {'name':'either','type':['null','int','string',{'type':'record','name':'Point','fields':[{'name':'x','type':'float'}]}]},
                  {'name':'price','type':['null',{'type':'bytes','logicalType':'decimal','precision':20,'scale':4}]},
                  {'name':'at','type':{'type':'long','logicalType':'timestamp-millis'}},
                  {'name':'hash','type':{'type':'fixed','name':'Hash','size':4}},
                  {'name':'points','type':{'type':'map','values':{'type':'array','items':'Point'}}}]}""");
        BodyReader reader = new BodyReader(avro, null, CONFIG);
        RandomAvro random = new RandomAvro(1);

        for (int i = 0; i < 50; i++) {
            byte[] record = RandomAvro.write(1, avro, random.value(avro), false);
            SchemaAndValue ours = reader.read(record, 5);
            SchemaAndValue theirs = peer.toConnectData(avro, RandomAvro.read(avro, record, 5, record.length - 5));

            assertThat(describe(ours.schema())).isEqualTo(describe(theirs.schema()));
            assertThat(RandomDataTest.plain(ours.value())).isEqualTo(RandomDataTest.plain(theirs.value()));
        }
    }

    private static String describe(Schema schema) {
        String parts = switch (schema.type()) {
            case STRUCT ->
                schema.fields().stream()
                        .map(field -> "\n" + field.name() + ": " + describe(field.schema()))
                        .toList()
                        .toString();
            case ARRAY, MAP -> describe(schema.valueSchema());
            default -> "";
        };
        return (schema + " " + schema.isOptional() + " " + schema.version() + " " + schema.parameters() + parts)
                .replace("io.apicurio.registry.utils.converter.avro", "io.confluent.connect.avro");
    }
}

package io.varve.connector.row;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.kafka.connect.data.Schema.INT64_SCHEMA;
import static org.apache.kafka.connect.data.Schema.STRING_SCHEMA;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.value.RowLimits;
import io.varve.converter.avro.read.AvroStruct;
import io.varve.converter.struct.LazyStruct;
import io.varve.formats.FileFormat;
import io.varve.row.binary.AvroOutput;
import io.varve.smt.UnwrapDebezium;
import io.varve.testkit.CapturedRecords;
import io.varve.testkit.FileRows;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryData;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

/** Copying a record's Avro bytes must give the row, or the refusal, that its plain Struct gives. */
class CopiedBytesTest {
    private static final String PLACEHOLDER = "__debezium_unavailable_value";
    private static final List<String> LEAVES = List.of(
            "'boolean'",
            "'int'",
            "'long'",
            "'float'",
            "'double'",
            "'string'",
            "'string'",
            "'bytes'",
            "{'type':'int','connect.type':'int16'}",
            "{'type':'int','logicalType':'date'}",
            "{'type':'int','logicalType':'time-millis'}",
            "{'type':'long','logicalType':'time-micros'}",
            "{'type':'long','logicalType':'timestamp-millis'}",
            "{'type':'long','logicalType':'timestamp-nanos'}",
            "{'type':'long','logicalType':'local-timestamp-micros'}",
            "{'type':'long','connect.name':'io.debezium.time.MicroTimestamp'}",
            "{'type':'int','connect.name':'io.debezium.time.Date'}",
            "{'type':'long','connect.name':'io.debezium.time.Timestamp'}",
            "{'type':'string','connect.name':'io.debezium.time.ZonedTimestamp'}",
            "{'type':'bytes','logicalType':'decimal','precision':7,'scale':2}",
            "{'type':'bytes','logicalType':'decimal','precision':40,'scale':0}",
            "{'type':'fixed','name':'NAME','size':3,'logicalType':'decimal','precision':6,'scale':1}",
            "{'type':'fixed','name':'NAME','size':3}",
            "{'type':'fixed','name':'NAME','size':12,'logicalType':'duration'}",
            "{'type':'fixed','name':'NAME','size':16,'logicalType':'uuid'}",
            "{'type':'enum','name':'NAME','symbols':['B','A']}");

    private static final AvroTrip AVRO = new AvroTrip();

    private Random random;
    private int names;
    private int rows;

    @AfterAll
    static void stop() {
        AVRO.close();
    }

    @Test
    void copiedRowsAreThePlainRows() throws IOException {
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>();
                UnwrapDebezium<SinkRecord> compatible = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            compatible.configure(Map.of("add.fields", "op"));
            for (int seed = 0; seed < 120; seed++) {
                random = new Random(seed);
                Schema envelope = new Schema.Parser()
                        .parse(("{'type':'record','name':'x.Envelope','fields':["
                                        + "{'name':'after','type':['null'," + struct(0)
                                        + "]},{'name':'op','type':'string'},"
                                        + "{'name':'source','type':{'type':'record','name':'S','fields':[]}}]}")
                                .replace('\'', '"'));
                int id = AVRO.registry.register("seed" + seed + "-value", envelope);
                Types types = Types.values()[seed % 3];
                RowEncoder copying = Encoded.encoder(FileFormat.AVRO, types);
                RowEncoder plain = Encoded.encoder(FileFormat.AVRO, types);
                for (int i = 0; i < 15; i++) {
                    byte[] bytes = message(id, envelope);
                    for (UnwrapDebezium<SinkRecord> step : Arrays.asList(null, unwrap, compatible)) {
                        SchemaAndValue read = AVRO.values.toConnectData("seed" + seed, bytes);
                        SinkRecord lazy = Encoded.record(read.schema(), read.value());
                        SinkRecord eager = Encoded.record(
                                read.schema(),
                                plain(AVRO.values
                                        .toConnectData("seed" + seed, bytes)
                                        .value()));
                        assertThat(lazy.value()).isInstanceOf(AvroStruct.class);
                        assertThat(outcome(copying, step == null ? lazy : step.apply(lazy)))
                                .as("seed %d", seed)
                                .isEqualTo(outcome(plain, step == null ? eager : step.apply(eager)));
                    }
                }
            }
        }
        assertThat(rows).isGreaterThan(8000);
    }

    @Test
    void changeColumnsAreWrittenAsTheirValuesWouldBe() throws IOException {
        random = new Random(2);
        List<String> logs = List.of(
                "lsn:long txId:long sequence:string",
                "lsn:string txId:long sequence:string",
                "file:string pos:long row:long",
                "commit_lsn:string change_lsn:string event_serial_no:long",
                "scn:string commit_scn:string",
                "unknown:long");
        List<String> texts = List.of("[\"26376240\",\"26376288\"]", "1:3::0:0", "incremental", "é", "7".repeat(40));
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            for (int i = 0; i < 90; i++) {
                SchemaBuilder block = SchemaBuilder.struct();
                for (String field : ("ts_ms:long snapshot:string " + logs.get(i % logs.size())).split(" ", -1)) {
                    SchemaBuilder type = field.endsWith("long") ? SchemaBuilder.int64() : SchemaBuilder.string();
                    block.field(
                            field.substring(0, field.indexOf(':')),
                            type.optional().build());
                }
                var row = SchemaBuilder.struct()
                        .field("id", INT64_SCHEMA)
                        .optional()
                        .build();
                var envelope = SchemaBuilder.struct()
                        .field("before", row)
                        .field("after", row)
                        .field("source", block.build())
                        .field("op", STRING_SCHEMA)
                        .build();
                RowEncoder encoder = Encoded.encoder(FileFormat.AVRO, Types.values()[i / logs.size() % 3]);
                for (int j = 0; j < 30; j++) {
                    Struct source = new Struct(envelope.field("source").schema());
                    for (Field field : source.schema().fields()) {
                        boolean isText = field.schema().type() == STRING_SCHEMA.type();
                        Object value = isText ? texts.get(random.nextInt(texts.size())) : (Object) number(63);
                        source.put(field, random.nextInt(6) == 0 ? null : value);
                    }
                    String op = List.of("c", "u", "d", "r").get(random.nextInt(4));
                    Struct event = new Struct(envelope)
                            .put(op.equals("d") ? "before" : "after", new Struct(row).put("id", 1L))
                            .put("source", source)
                            .put("op", op);
                    SinkRecord flat = unwrap.apply(Encoded.record(envelope, event));
                    assertThat(((LazyStruct) flat.value()).trailingFields()).isNotNull();
                    assertThat(outcome(encoder, flat))
                            .as("%s", event)
                            .isEqualTo(outcome(encoder, Encoded.record(flat.valueSchema(), plain(flat.value()))));
                }
            }
        }
        assertThat(rows).isGreaterThan(4000);
    }

    @Test
    @SuppressWarnings("JavaUtilDate") // Connect's times are Dates
    void aChangeToALazyStructIsSeen() throws IOException {
        SinkRecord in = AVRO.send("changed", CapturedRecords.typed("pg-basic").get(0));
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            SinkRecord flat = unwrap.apply(in);
            ((Date) ((Struct) flat.value()).get("__source_ts")).setTime(0);
            assertThat(outcome(Encoded.portable(), flat).toString())
                    .contains("__source_ts=Moment[kind=INSTANT, count=0]");
            ((Struct) flat.value()).put("id", 98);
            assertThat(outcome(Encoded.portable(), flat).toString()).startsWith("{id=98,");
            ((Struct) in.value()).getStruct("after").put("id", 99);
            assertThat(outcome(Encoded.portable(), in).toString()).contains("after={id=99,");
            assertThat(outcome(Encoded.portable(), unwrap.apply(in)).toString()).startsWith("{id=99,");
        }
    }

    @Test
    void timesAsTextAreCopiedAsTheyAreParsed() throws IOException {
        random = new Random(1);
        Schema schema = new Schema.Parser()
                .parse(("{'type':'record','name':'T','fields':[{'name':'t','type':"
                                + "{'type':'string','connect.name':'io.debezium.time.ZonedTimestamp'}}]}")
                        .replace('\'', '"'));
        int id = AVRO.registry.register("times-value", schema);
        RowEncoder copying = Encoded.portable();
        RowEncoder plain = Encoded.portable();
        String time = "";
        for (int i = 0; i < 5000; i++) {
            // Neighbours are alike, since the copier remembers the last date.
            time = i % 5 == 0 ? time() : time;
            StringBuilder text = new StringBuilder(time);
            int at = random.nextInt(text.length());
            switch (i % 4) {
                case 0 -> text.deleteCharAt(at);
                case 1, 2 -> text.setCharAt(at, "0123456699-:.TZ ".charAt(random.nextInt(16)));
                default -> {}
            }
            byte[] bytes = ByteBuffer.allocate(6 + text.length())
                    .put((byte) 0)
                    .putInt(id)
                    .put((byte) (2 * text.length()))
                    .put(text.toString().getBytes(UTF_8))
                    .array();
            SchemaAndValue read = AVRO.values.toConnectData("times", bytes);
            assertThat(outcome(copying, Encoded.record(read.schema(), read.value())))
                    .as(text.toString())
                    .isEqualTo(outcome(plain, Encoded.record(read.schema(), plain(read.value()))));
            // Only the general parser takes a space before the time. Its refusal quotes that too.
            Struct padded = new Struct(read.schema()).put("t", " " + text);
            assertThat(outcome(copying, Encoded.record(read.schema(), read.value()))
                            .toString())
                    .isEqualTo(outcome(plain, Encoded.record(read.schema(), padded))
                            .toString()
                            .replace(": ' ", ": '"));
        }
        assertThat(rows).isBetween(6000, 18_000);
    }

    @Test
    void numbersOfEveryLengthAreWrittenAsAvroWritesThem() {
        for (int bits = 0; bits < Long.SIZE; bits++) {
            for (long value : new long[] {1L << bits, (1L << bits) - 1, -1L << bits, 0x5A3C_96E1_7B28_D4F0L >> bits}) {
                AvroOutput out = RowLimits.newBuffer();
                out.writeLong(value);
                byte[] expected = new byte[10];
                int length = BinaryData.encodeLong(value, expected, 0);
                assertThat(Arrays.copyOf(out.array(), out.size())).isEqualTo(Arrays.copyOf(expected, length));
            }
        }
    }

    @Test
    void aBlockSizeThatLiesIsNotCopied() {
        Schema schema = new Schema.Parser()
                .parse("{'type':'record','name':'L','fields':[{'name':'l','type':{'type':'array','items':'int'}}]}"
                        .replace('\'', '"'));
        byte[] oneItemInNoBytes = {1, 0, 14, 0};
        byte[] bytes = ByteBuffer.allocate(9)
                .put((byte) 0)
                .putInt(AVRO.registry.register("sized-value", schema))
                .put(oneItemInNoBytes)
                .array();
        SchemaAndValue read = AVRO.values.toConnectData("sized", bytes);
        RowEncoder encoder = Encoded.portable();
        encoder.encode(Encoded.record(read.schema(), read.value()));
        assertThat(encoder.bytes()).startsWith(2, 14, 0);
    }

    /** In the years 0 to 9999, with up to nine digits of a second. */
    private String time() {
        long nanos = random.nextInt(1_000_000_000);
        long step = (long) Math.pow(10, random.nextInt(10));
        return Instant.ofEpochSecond(random.nextLong(-62_167_219_200L, 253_402_300_800L), nanos / step * step)
                .toString()
                .replaceFirst("(\\.\\d+?)0*Z", "$1Z");
    }

    private Object outcome(RowEncoder encoder, SinkRecord record) throws IOException {
        try {
            encoder.encode(record);
        } catch (DataException e) {
            return e.getMessage();
        }
        rows++;
        return FileRows.fromAvro(encoder.schema(), Encoded.read(encoder));
    }

    private static Object plain(Object value) {
        if (value instanceof Struct struct) {
            Struct copy = new Struct(struct.schema());
            struct.schema().fields().forEach(f -> copy.put(f, plain(struct.getWithoutDefault(f.name()))));
            return copy;
        }
        if (value instanceof Map<?, ?> map) {
            Map<Object, Object> copy = new LinkedHashMap<>();
            map.forEach((key, member) -> copy.put(key, plain(member)));
            return copy;
        }
        return value instanceof List<?> list
                ? list.stream().map(CopiedBytesTest::plain).toList()
                : value;
    }

    private byte[] message(int id, Schema envelope) throws IOException {
        GenericRecord event = new GenericData.Record(envelope);
        event.put("after", value(envelope.getField("after").schema().getTypes().get(1)));
        event.put("op", "u");
        event.put("source", new GenericData.Record(envelope.getField("source").schema()));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.write(ByteBuffer.allocate(5).put((byte) 0).putInt(id).array());
        // The blocking encoder writes lists in several blocks, with their sizes.
        BinaryEncoder out = random.nextBoolean()
                ? EncoderFactory.get().binaryEncoder(bytes, null)
                : new EncoderFactory().configureBlockSize(64).blockingBinaryEncoder(bytes, null);
        new GenericDatumWriter<GenericRecord>(envelope).write(event, out);
        out.flush();
        return bytes.toByteArray();
    }

    private String struct(int depth) {
        List<String> fields = new ArrayList<>();
        for (int i = random.nextInt(1, depth == 0 ? 9 : 4); i > 0; i--) {
            fields.add("{'name':'f" + i + "','type':" + slot(depth + 1) + "}");
        }
        return "{'type':'record','name':'N" + names++ + "','fields':" + fields + "}";
    }

    private String slot(int depth) {
        String type = switch (random.nextInt(depth > 3 ? 3 : 0, 12)) {
            case 0 -> struct(depth);
            case 1 -> "{'type':'array','items':" + slot(depth + 1) + "}";
            case 2 -> "{'type':'map','values':" + slot(depth + 1) + "}";
            default -> LEAVES.get(random.nextInt(LEAVES.size())).replace("NAME", "N" + names++);
        };
        return switch (random.nextInt(12)) {
            case 0, 1, 2 -> "['null'," + type + "]";
            case 3, 4 -> "[" + type + ",'null']";
            case 5 -> "[" + type + "]";
            case 6 -> "['null'," + type + ",{'type':'fixed','size':1,'name':'N" + names++ + "'}]";
            default -> type;
        };
    }

    private Object value(Schema type) {
        return switch (type.getType()) {
            case NULL -> null;
            case BOOLEAN -> random.nextBoolean();
            case INT -> type.hasProps() && !type.toString().contains("ate") ? random.nextInt(30_000) : (int) number(31);
            case LONG -> type.toString().contains("time-") ? random.nextLong(90_000_000_000L) : number(63);
            case FLOAT -> random.nextFloat();
            case DOUBLE -> random.nextGaussian();
            case STRING ->
                type.hasProps()
                        ? time()
                        : List.of("", "é😀", "x".repeat(70), PLACEHOLDER, "x" + PLACEHOLDER)
                                .get(random.nextInt(5));
            case BYTES ->
                ByteBuffer.wrap(
                        !type.hasProps() && random.nextInt(4) == 0
                                ? PLACEHOLDER.getBytes(UTF_8)
                                : bytes(random.nextInt(30) == 0 ? 4 : random.nextInt(1, 4)));
            case FIXED -> new GenericData.Fixed(type, small(bytes(type.getFixedSize())));
            case ENUM -> new GenericData.EnumSymbol(type, random.nextBoolean() ? "A" : "B");
            case UNION ->
                value(type.getTypes().get(random.nextInt(type.getTypes().size())));
            case ARRAY -> list(type.getElementType());
            case MAP -> {
                Map<String, Object> map = new LinkedHashMap<>();
                IntStream.range(0, random.nextInt(3))
                        .forEach(i -> map.put(i == 0 ? PLACEHOLDER : "k", value(type.getValueType())));
                yield map;
            }
            case RECORD -> {
                GenericRecord record = new GenericData.Record(type);
                type.getFields().forEach(field -> record.put(field.pos(), value(field.schema())));
                yield record;
            }
        };
    }

    private List<?> list(Schema items) {
        if (items.toString().contains("\"long\"") && items.toString().length() < 20 && random.nextBoolean()) {
            return PLACEHOLDER.chars().mapToObj(c -> (long) c).toList();
        }
        return IntStream.range(0, random.nextInt(5)).mapToObj(i -> value(items)).toList();
    }

    /** Mostly of middling size, and sometimes an end of the range. */
    private long number(int bits) {
        long most = -1L >>> (64 - bits);
        return random.nextInt(10) == 0
                ? (random.nextBoolean() ? most : ~most)
                : random.nextLong() >> random.nextInt(random.nextInt(8) == 0 ? 63 - bits : 75 - bits, 64);
    }

    private byte[] bytes(int size) {
        byte[] bytes = new byte[size];
        random.nextBytes(bytes);
        return bytes;
    }

    private static byte[] small(byte[] bytes) {
        bytes[0] >>= 4;
        return bytes;
    }
}

package io.varve.converter;

import static io.varve.converter.ConverterFixture.config;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.read.AvroStruct;
import io.varve.converter.avro.read.BodyReader;
import io.varve.converter.avro.write.AvroSchemaDeriver;
import io.varve.converter.avro.write.WritePlanner;
import io.varve.converter.struct.StructFields;
import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.binary.AvroOutput;
import io.varve.testkit.RandomAvro;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericFixed;
import org.apache.avro.generic.IndexedRecord;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.Struct;
import org.junit.jupiter.api.Test;

/** Random schemas and values, with Apache Avro's writer and reader as the judge. */
class RandomDataTest {
    private static final int SEEDS = 500;
    private static final AvroConverterConfig LAZY = config("enhanced.avro.schema.support", "true");
    private static final AvroConverterConfig EAGER =
            config("enhanced.avro.schema.support", "true", "lazy.structs", "false");

    @Test
    void readsWhatAvroWritesAndWritesWhatAvroReads() {
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomAvro random = new RandomAvro(seed);
            Schema avro = random.record(3);
            Object datum = random.value(avro);
            byte[] record = RandomAvro.write(1, avro, datum, seed % 2 == 0);

            SchemaAndValue read = new BodyReader(avro, null, LAZY).read(record, 5);
            assertThat(plain(read.value())).as("seed %d", seed).isEqualTo(plain(avro, datum));

            byte[] canonical = RandomAvro.write(1, avro, datum, false);
            assertThat(encode(read, avro))
                    .as("seed %d", seed)
                    .isEqualTo(Arrays.copyOfRange(canonical, 5, canonical.length));

            Schema derived = AvroSchemas.parser()
                    .parse(AvroSchemaDeriver.derive(read.schema(), LAZY).toString());
            byte[] again = encode(read, derived);
            assertThat(plain(derived, RandomAvro.read(derived, again, 0, again.length)))
                    .as("seed %d", seed)
                    .isEqualTo(plain(avro, datum));
            assertThat(new BodyReader(derived, null, LAZY)
                            .read(again, 0)
                            .schema()
                            .fields())
                    .hasSameSizeAs(avro.getFields());
        }
    }

    @Test
    void aLazyStructIsTheEagerOne() {
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomAvro random = new RandomAvro(seed);
            Schema avro = random.record(3);
            byte[] record = RandomAvro.write(1, avro, random.value(avro), seed % 2 == 0);
            BodyReader reader = new BodyReader(avro, 3, LAZY);
            Struct eager =
                    (Struct) new BodyReader(avro, 3, EAGER).read(record, 5).value();
            AvroStruct lazy = (AvroStruct) reader.read(record, 5).value();

            assertThat(eager).isExactlyInstanceOf(Struct.class);
            assertThat(lazy)
                    .as("seed %d", seed)
                    .isEqualTo(eager)
                    .hasSameHashCodeAs(eager)
                    .hasToString(eager.toString());
            assertThat(reader.read(record, 5).value()).isEqualTo(lazy);
            lazy.validate();
            assertThat(lazy.isUnmodified()).as("seed %d", seed).isTrue();
            int fields = lazy.schema().fields().size();
            assertThat(fields == 0 ? 5 : lazy.fieldEnd(fields - 1)).isEqualTo(record.length);
            checkRanges(lazy);
        }
    }

    @Test
    void lazyAndEagerReadersAgreeOnDamagedBytes() {
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomAvro random = new RandomAvro(seed);
            Random damage = new Random(seed);
            Schema avro = random.record(1 + seed % 2);
            byte[] first = RandomAvro.write(1, avro, random.value(avro), false);
            BodyReader lazy = new BodyReader(avro, 3, LAZY);
            BodyReader eager = new BodyReader(avro, 3, EAGER);
            for (int i = 0; i < 30 && first.length > 5; i++) {
                byte[] record = first.clone();
                record[damage.nextInt(5, record.length)] ^= (byte) (i % 3 == 0 ? 0 : 1 << damage.nextInt(Byte.SIZE));
                assertThat(outcome(lazy, record)).as("seed %d", seed).isEqualTo(outcome(eager, record));
            }
        }
    }

    private static Object outcome(BodyReader reader, byte[] record) {
        try {
            return reader.read(record, 5).value();
        } catch (BadDataException e) {
            return e.getMessage();
        }
    }

    private static void checkRanges(AvroStruct struct) {
        for (Schema.Field field : struct.avroSchema().getFields()) {
            int i = field.pos();
            Object datum = RandomAvro.read(
                    field.schema(), struct.bytes(), struct.fieldStart(i), struct.fieldEnd(i) - struct.fieldStart(i));
            assertThat(struct.peek(i) == null).isEqualTo(datum == null);
            assertThat(struct.peekLong(i, -7))
                    .isEqualTo(struct.peek(i) instanceof Number number ? number.longValue() : -7);
            assertThat(struct.peekUtf8(i)).isEqualTo(StructFields.utf8(struct.peek(i)));
            assertThat(plain(struct.getWithoutDefault(i))).isEqualTo(plain(field.schema(), datum));
            if (struct.getWithoutDefault(i) instanceof AvroStruct child) {
                checkRanges(child);
            }
        }
    }

    @Test
    void damagedBytesAreRefusedOrReadAsAvroReadsThem() {
        int refused = 0;
        int accepted = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomAvro random = new RandomAvro(seed);
            Schema avro = random.record(3);
            BodyReader reader = new BodyReader(avro, null, seed % 3 == 0 ? EAGER : LAZY);
            byte[] sound = RandomAvro.write(1, avro, random.value(avro), seed % 2 == 0);
            for (int round = 0; round < 20; round++) {
                byte[] record = random.damage(sound, 5);
                Object value;
                try {
                    value = reader.read(record, 5).value();
                } catch (BadDataException e) {
                    refused++;
                    continue;
                }
                accepted++;
                assertThat(plain(value))
                        .as("seed %d", seed)
                        .isEqualTo(plain(avro, RandomAvro.read(avro, record, 5, record.length - 5)));
            }
        }
        assertThat(refused).isGreaterThan(SEEDS * 10);
        assertThat(accepted).isGreaterThan(SEEDS);
    }

    private static byte[] encode(SchemaAndValue data, Schema target) {
        AvroOutput out = new AvroOutput(1);
        WritePlanner.plan(data.schema(), target, LAZY).write(data.value(), out, 0);
        return out.toArray();
    }

    /** A Connect value with its Structs as lists, and its unions as their member. */
    static Object plain(Object value) {
        if (value instanceof Struct struct) {
            List<Object> fields = struct.schema().fields().stream()
                    .map(Field::name)
                    .map(struct::getWithoutDefault)
                    .map(RandomDataTest::plain)
                    .toList();
            return String.valueOf(struct.schema().name()).endsWith(".avro.Union")
                    ? fields.stream().filter(field -> field != null).findFirst().orElseThrow()
                    : fields;
        } else if (value instanceof List<?> items) {
            return items.stream().map(RandomDataTest::plain).toList();
        } else if (value instanceof Map<?, ?> entries) {
            Map<Object, Object> map = new HashMap<>();
            entries.forEach((key, each) -> map.put(key, plain(each)));
            return map;
        }
        return value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : value;
    }

    /** The same form of an Avro datum. */
    private static Object plain(Schema schema, Object datum) {
        String logical = String.valueOf(schema.getProp("logicalType"));
        return switch (schema.getType()) {
            case UNION -> plain(schema.getTypes().get(GenericData.get().resolveUnion(schema, datum)), datum);
            case RECORD ->
                schema.getFields().stream()
                        .map(field -> plain(field.schema(), ((IndexedRecord) datum).get(field.pos())))
                        .toList();
            case ARRAY ->
                ((List<?>) datum)
                        .stream()
                                .map(item -> plain(schema.getElementType(), item))
                                .toList();
            case MAP -> {
                Map<Object, Object> map = new HashMap<>();
                ((Map<?, ?>) datum).forEach((key, each) -> map.put(key.toString(), plain(schema.getValueType(), each)));
                yield map;
            }
            case STRING, ENUM -> datum.toString();
            case BYTES, FIXED -> {
                byte[] bytes = datum instanceof GenericFixed fixed ? fixed.bytes() : ((ByteBuffer) datum).array();
                yield logical.equals("decimal")
                        ? new BigDecimal(new BigInteger(bytes), (Integer) schema.getObjectProp("scale"))
                        : ByteBuffer.wrap(bytes);
            }
            default ->
                logical.equals("date")
                        ? new Date((Integer) datum * 86_400_000L)
                        : logical.endsWith("-millis") ? new Date(((Number) datum).longValue()) : datum;
        };
    }
}

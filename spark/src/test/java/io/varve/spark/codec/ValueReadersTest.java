package io.varve.spark.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.testkit.RandomAvro;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The compiled readers and writers, against Apache Avro's writer and the decoder of Varve's tables. */
class ValueReadersTest {
    private static final int SEEDS = 300;

    @Test
    void randomRecordsGiveTheSameBytesBackWithFieldsDroppedAndShuffled() throws IOException {
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomAvro random = new RandomAvro(seed);
            Schema writer = random.record(3);
            GenericRecord datum = (GenericRecord) random.value(writer);
            List<Schema.Field> fields = new ArrayList<>(writer.getFields());
            Collections.shuffle(fields, new Random(seed));
            fields = fields.subList(seed % 2, fields.size()).stream()
                    .map(field -> new Schema.Field(field, field.schema()))
                    .toList();
            Schema reader = Schema.createRecord("Reader", null, null, false, fields);
            GenericRecord projected = new GenericData.Record(reader);
            fields.forEach(field -> projected.put(field.name(), datum.get(field.name())));
            byte[] expected = RandomAvro.write(1, reader, projected, false);

            AvroInput in = new AvroInput(RandomAvro.write(1, writer, datum, seed % 3 == 0), 5);
            Object row = ValueReaders.forRecords(writer, reader).read(in);

            assertThat(in.remaining()).isZero();
            for (Object source : List.of(
                    row,
                    new SparkRowDecoder(
                                    reader,
                                    fields.stream().map(Schema.Field::name).toList())
                            .decode(expected, 5, expected.length - 5))) {
                AvroOutput out = new AvroOutput(1);
                ValueWriters.of(SparkTypes.of(reader), reader)
                        .write(new GenericInternalRow(new Object[] {source}), 0, out);
                assertThat(out.toArray())
                        .as("seed %d", seed)
                        .isEqualTo(Arrays.copyOfRange(expected, 5, expected.length));
            }
        }
    }

    @Test
    void damagedBytesRaiseNothingButBadData() {
        int refused = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomAvro random = new RandomAvro(seed);
            Schema schema = random.record(3);
            ValueReader reader = ValueReaders.forRecords(
                    schema, seed % 2 == 0 ? schema : Schema.createRecord("None", null, null, false, List.of()));
            byte[] sound = RandomAvro.write(1, schema, random.value(schema), false);
            for (int round = 0; round < 20; round++) {
                try {
                    reader.read(new AvroInput(random.damage(sound, 5), 5));
                } catch (BadDataException e) {
                    refused++;
                }
            }
        }
        assertThat(refused).isGreaterThan(SEEDS * 5);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'int'            | ['null','long']          | 06     | 3
            'float'          | 'double'                 | 0000c03f | 1.5
            'bytes'          | 'string'                 | 0261   | a
            'int'            | ['string','long']        | 06     | [null,3]
            ['string','int'] | 'long'                   | 0206   | 3
            ['string','int'] | 'long'                   | 000261 | !string cannot be read as long
            {'type':'long','logicalType':'timestamp-millis'} | {'type':'long','logicalType':'timestamp-micros'} | 06 | 3000
            {'type':'int','logicalType':'date'} | {'type':'long','logicalType':'timestamp-micros'} | 06 | !date cannot be read
            {'type':'bytes','logicalType':'decimal','precision':4,'scale':1} | {'type':'bytes','logicalType':'decimal','precision':9,'scale':3} | 020f | 1.500
            {'type':'bytes','logicalType':'decimal','precision':4,'scale':1} | {'type':'bytes','logicalType':'decimal','precision':9} | 020f | !does not fit
            {'type':'enum','name':'E','symbols':['A','B']} | {'type':'enum','name':'E','symbols':['Z','A'],'default':'Z'} | 02 | Z
            {'type':'enum','name':'E','symbols':['A','B']} | {'type':'enum','name':'E','symbols':['A']} | 02 | !no symbol B
            {'type':'record','name':'R','fields':[]} | {'type':'record','name':'R','fields':[{'name':'a','type':'int'}]} | 00 | !no field a
            {'type':'record','name':'R','fields':[{'name':'r','type':['null','R']}]} | {'type':'record','name':'R','fields':[]} | 020200 | [empty row]
            {'type':'record','name':'R','fields':[{'name':'r','type':'R'}]} | {'type':'record','name':'R','fields':[]} | 00 | !more than 64 levels
            """)
    void resolves(String writer, String reader, String hex, String expected) {
        ValueReader plan = ValueReaders.forRecords(parse(writer), parse(reader));
        AvroInput in = new AvroInput(HexFormat.of().parseHex(hex), 0);

        if (expected.startsWith("!")) {
            assertThatThrownBy(() -> plan.read(in))
                    .isInstanceOf(BadDataException.class)
                    .hasMessageContaining(expected.substring(1));
        } else {
            assertThat(plan.read(in)).hasToString(expected);
        }
    }

    private static Schema parse(String json) {
        return new Schema.Parser().parse(json.replace('\'', '"'));
    }
}

package io.varve.spark.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.spark.LocalSpark;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;

class RowCodecTest {
    private static final Schema ALL = new Schema.Parser().parse("""
            {"type": "record", "name": "r", "fields": [
              {"name": "a_b", "type": ["null", "string"], "varve.name": "a b"},
              {"name": "day", "type": {"type": "int", "logicalType": "date"}},
              {"name": "at", "type": {"type": "long", "logicalType": "timestamp-millis"}},
              {"name": "local", "type": {"type": "long", "logicalType": "local-timestamp-micros"}},
              {"name": "nanos", "type": {"type": "long", "logicalType": "timestamp-nanos"}},
              {"name": "price", "type": {"type": "fixed", "name": "p", "size": 4,
                                         "logicalType": "decimal", "precision": 9, "scale": 2}},
              {"name": "huge", "type": {"type": "bytes", "logicalType": "decimal", "precision": 50, "scale": 1}},
              {"name": "suit", "type": {"type": "enum", "name": "s", "symbols": ["A", "B"]}},
              {"name": "either", "type": ["int", "null", "string"]},
              {"name": "lists", "type": {"type": "map", "values": {"type": "array", "items": ["double", "null"]}}}]}""");

    private static final String ROW = """
            {"a_b": {"string": "é"}, "day": 3, "at": -1, "local": 5, "nanos": 7, "price": "\\u00ff\\u00ff\\u00ff\\u00fe",
             "huge": "\\u0019", "suit": "B", "either": {"string": "x"},
             "lists": {"k": [{"double": 1.5}, null], "none": []}}""";

    @Test
    void everyAvroTypeHasASparkTypeThatLosesNothing() throws IOException {
        StructType columns = SparkTypes.of(ALL);
        assertThat(columns.catalogString())
                .isEqualTo("struct<a b:string,day:date,at:timestamp,local:timestamp_ntz,nanos:bigint,"
                        + "price:decimal(9,2),huge:string,suit:string,either:struct<member0:int,member1:string>,"
                        + "lists:map<string,array<double>>>");

        byte[] bytes = binary();
        InternalRow row = UnsafeProjection.create(columns)
                .apply(new SparkRowDecoder(ALL, List.of(columns.fieldNames())).decode(bytes, 0, bytes.length));

        assertThat(row.getLong(2)).isEqualTo(-1000);
        assertThat(row.getDecimal(5, 9, 2).toJavaBigDecimal()).isEqualTo(new BigDecimal("-0.02"));
        assertThat(row.getUTF8String(6)).hasToString("2.5");
        assertThat(new SparkRowEncoder(columns, ALL).encode(row)).isEqualTo(bytes);
    }

    @Test
    void onlyTheAskedColumnsAreDecoded() throws IOException {
        byte[] bytes = binary();
        InternalRow row = new SparkRowDecoder(ALL, List.of("suit", "gone", "day")).decode(bytes, 0, bytes.length);

        assertThat(row).hasToString("[B,null,3]");
    }

    @Test
    void aListOfPairsIsAMapInRecordsAndInRows() {
        StructType columns = StructType.fromDDL("m MAP<INT, INT> NOT NULL");
        Schema schema = AvroTypes.of(columns);
        byte[] oneToThree = {2, 2, 2, 6, 0};

        for (Object row : List.of(
                ValueReaders.forRecords(schema, schema).read(new AvroInput(oneToThree, 0)),
                new SparkRowDecoder(schema, List.of("m")).decode(oneToThree, 0, oneToThree.length))) {
            assertThat(((InternalRow) row).getMap(0).valueArray().getInt(0)).isEqualTo(3);
            assertThat(new SparkRowEncoder(columns, schema).encode((InternalRow) row))
                    .isEqualTo(oneToThree);
        }
    }

    @Test
    void aStoredRowMayHoldWhatAKafkaRecordMayNot() {
        Schema schema = new Schema.Parser().parse("""
                {"type": "record", "name": "r", "fields": [
                  {"name": "nulls", "type": {"type": "array", "items": "null"}}, {"name": "latin1", "type": "string"}]}""");
        byte[] bytes = {(byte) 0x80, 0x20, 0, 2, (byte) 0xE9};

        InternalRow row = new SparkRowDecoder(schema, List.of("nulls", "latin1")).decode(bytes, 0, bytes.length);
        bytes[4] = 0;

        assertThat(row.getArray(0).numElements()).isEqualTo(2048);
        assertThat(row.getUTF8String(1).getBytes()).containsExactly(0xE9);
    }

    @Test
    void aDataFrameBecomesRowsThatAvroReads() throws IOException {
        Dataset<Row> frame = LocalSpark.session()
                .sql("SELECT 1Y AS `1 a`, 2S AS _1_a, map(1, 'x') m, named_struct('t', array(1L, NULL)) s");
        Schema schema = AvroTypes.of(frame.schema());
        InternalRow row = frame.queryExecution().executedPlan().executeCollect()[0];

        byte[] bytes = new SparkRowEncoder(frame.schema(), schema).encode(row);

        GenericRecord read = new GenericDatumReader<GenericRecord>(schema)
                .read(null, DecoderFactory.get().binaryDecoder(bytes, null));
        assertThat(GenericData.get().toString(read)).isEqualTo("""
                {"_1_a_": 1, "_1_a": 2, "m": [{"key": 1, "value": "x"}], "s": {"t": [1, null]}}""");
        assertThat(Columns.name(schema.getFields().get(0))).isEqualTo("1 a");
    }

    @Test
    void aColumnThatPassesThroughKeepsItsUnit() {
        Schema schema = AvroTypes.like(ALL, StructType.fromDDL("at TIMESTAMP NOT NULL, nanos STRING NOT NULL"));

        assertThat(schema.getField("at").schema()).isEqualTo(ALL.getField("at").schema());
        assertThat(schema.getField("nanos").schema().getType()).isEqualTo(Schema.Type.STRING);
    }

    @Test
    void whatCannotBeHeldIsRefusedByName() {
        assertThatThrownBy(() -> AvroTypes.of(StructType.fromDDL("s STRUCT<gap: INTERVAL DAY>")))
                .hasMessageContainingAll("s.gap", "CAST");

        Schema required = AvroTypes.of(StructType.fromDDL("id INT NOT NULL"));
        assertThatThrownBy(() ->
                        new SparkRowEncoder(StructType.fromDDL("id INT"), required).encode(new GenericInternalRow(1)))
                .hasMessageContainingAll("id", "NULL");

        Schema recursive = new Schema.Parser().parse("""
                {"type": "record", "name": "node", "fields": [{"name": "next", "type": ["null", "node"]}]}""");
        assertThatThrownBy(() -> SparkTypes.of(recursive)).hasMessageContaining("node contains itself");
    }

    private static byte[] binary() throws IOException {
        Object record =
                new GenericDatumReader<>(ALL).read(null, DecoderFactory.get().jsonDecoder(ALL, ROW));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Encoder out = EncoderFactory.get().directBinaryEncoder(bytes, null);
        new GenericDatumWriter<>(ALL).write(record, out);
        return bytes.toByteArray();
    }
}

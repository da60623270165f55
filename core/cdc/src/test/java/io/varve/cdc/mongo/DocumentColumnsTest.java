package io.varve.cdc.mongo;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.DecoderFactory;
import org.junit.jupiter.api.Test;

class DocumentColumnsTest {
    private static final Schema ROW = new Schema.Parser().parse("""
            {'type':'record','name':'Row','fields':[
              {'name':'id','type':['null','string']},
              {'name':'id_','type':['null','long']},
              {'name':'qty','type':['null','long']},
              {'name':'qty__2','type':['null','string'],'varve.source':'qty'},
              {'name':'ratio','type':['null','double']},
              {'name':'props','type':['null','string']},
              {'name':'at','type':['null',{'type':'long','logicalType':'timestamp-micros'}]},
              {'name':'price','type':['null',{'type':'bytes','logicalType':'decimal','precision':6,'scale':2}]},
              {'name':'ship','type':['null',{'type':'record','name':'Ship','fields':[
                {'name':'city','type':['null','string']},
                {'name':'tags','type':['null',{'type':'array','items':['null','string']}]}]}]},
              {'name':'__document','type':['null','string']},
              {'name':'__rescued','type':['null','string']}]}""".replace('\'', '"'));

    @Test
    void onlyTheColumnsOfChangedFieldsAreWritten() throws IOException {
        assertThat(changes(
                        "{qty: 1, ratio: 0.5, ship: {city: 'a'}, props: 'x'}",
                        "{qty: 1, id: 4, at: {$date: 7}, price: {$numberDecimal: '1.5'}, props: {a: [1]},"
                                + " ship: {City: 'b', tags: [null, 'x']}}",
                        null))
                .isEqualTo(Map.of(
                        "id_", "4",
                        "at", "7000",
                        "price", "150",
                        "ratio", "null",
                        "props", "{\"a\":[1]}",
                        "ship", "{\"city\": \"b\", \"tags\": [null, \"x\"]}",
                        "__rescued", "null"));
    }

    @Test
    void aValueOfAnotherTypeMovesToThatTypesColumn() throws IOException {
        assertThat(changes("{qty: 1}", "{qty: 'many'}", null))
                .isEqualTo(Map.of("qty", "null", "qty__2", "many", "__rescued", "null"));
    }

    @Test
    void whatNoColumnHoldsExactlyIsRescuedAndWhatFitsAgainIsNot() throws IOException {
        Map<String, String> changes = changes(
                "{ship: {city: 5}, other: 1.10}",
                "{ship: {city: 'c', 'a.b': 1, tags: [1]}, other: 1.10, price: {$numberDecimal: '0.001'},"
                        + " ratio: {$numberLong: '9007199254740993'}}",
                "{\"other\":1.10,\"ship.city\":5}");

        assertThat(changes)
                .isEqualTo(Map.of(
                        "price", "null",
                        "ratio", "null",
                        "ship", "{\"city\": \"c\", \"tags\": null}",
                        "__rescued",
                                "{\"other\":1.10,\"price\":0.001,\"ratio\":9007199254740993,\"ship.`a.b`\":1,"
                                        + "\"ship.tags\":[1]}"));
    }

    /** As Apache Avro reads them. A decimal is its unscaled value. */
    private static Map<String, String> changes(String before, String after, String rescued) throws IOException {
        Map<String, String> values = new TreeMap<>();
        for (var column :
                new DocumentColumns(ROW).changedColumns(before, after, rescued).entrySet()) {
            Schema.Field field = ROW.getFields().get(column.getKey());
            Object value = new GenericDatumReader<>(field.schema())
                    .read(null, DecoderFactory.get().binaryDecoder(column.getValue(), null));
            values.put(
                    field.name(),
                    String.valueOf(value instanceof ByteBuffer bytes ? new BigInteger(bytes.array()) : value));
        }
        assertThat(values.remove("__document")).isEqualTo(after);
        return values;
    }
}

package io.varve.row.type;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.common.UserException;
import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Leaf;
import io.varve.row.type.ColumnType.Primitive;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ColumnTypeTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'int', 'connect.type': 'int8'                                        | int                    | byte
            'int', 'connect.type': 'int16'                                       | int                    | short
            'int', 'logicalType': 'date'                                         | date                   | date
            'int', 'logicalType': 'time-millis'                                  | time-millis            | integer
            'long', 'logicalType': 'time-nanos'                                  | time-nanos             | long
            'long', 'logicalType': 'timestamp-millis'                            | timestamp-millis       | timestamp
            'long', 'logicalType': 'local-timestamp-micros'                      | local-timestamp-micros | timestamp_ntz
            'long', 'logicalType': 'timestamp-nanos'                             | timestamp-nanos        | long
            'long', 'logicalType': 'date'                                        | long                   | long
            'string', 'logicalType': 'uuid'                                      | uuid                   | string
            'fixed', 'name': 'f', 'size': 16, 'logicalType': 'uuid'              | uuid                   | binary
            'enum', 'name': 'e', 'symbols': ['A']                                | enum                   | string
            'bytes', 'logicalType': 'decimal', 'precision': 38                   | decimal(38,0)          | decimal(38,0)
            'bytes', 'logicalType': 'decimal', 'precision': 39, 'scale': 2       | decimal(39,2)          | binary
            'bytes', 'logicalType': 'decimal', 'precision': 2, 'scale': 3        | bytes                  | binary
            """)
    void readsLogicalTypesAndIgnoresThoseThatDoNotSuit(String avro, String avroName, String sparkName) {
        Leaf type = (Leaf) parse("['null', {'type': " + avro + "}]");

        assertThat(type.avroName()).isEqualTo(avroName);
        assertThat(SparkSchemaJson.name(type)).isEqualTo(sparkName);
    }

    @Test
    void aFieldKeepsBothOfItsNamesAndItsId() {
        ColumnType row = parse("""
                {'type': 'record', 'name': 'r', 'fields': [
                  {'name': 'a_b', 'varve.name': 'a b', 'field-id': 7, 'type': ['long', 'null']}]}""");

        assertThat(((ColumnType.Struct) row).fields())
                .containsExactly(new Field("a b", "a_b", 7, Primitive.INT64, true));
    }

    @Test
    void sparkIsToldOfUnionsAndMapsButNotOfUntypedFields() {
        ColumnType row = parse("""
                {'type': 'record', 'name': 'r', 'fields': [
                  {'name': 'empty', 'type': {'type': 'array', 'items': {'type': 'map', 'values': 'null'}}},
                  {'name': 'pairs', 'type': {'type': 'array', 'logicalType': 'map', 'items':
                    {'type': 'record', 'name': 'p', 'fields': [
                      {'name': 'key', 'type': 'int'}, {'name': 'value', 'type': ['null', 'float', 'string']}]}}}]}""");

        assertThat(SparkSchemaJson.of(row.withoutUntyped().orElseThrow(), (field, json) -> json.retain("name", "type")))
                .hasToString("""
                        {"type":"struct","fields":[{"name":"pairs","type":{"type":"map","valueContainsNull":true,\
                        "keyType":"integer","valueType":{"type":"struct","fields":[\
                        {"name":"member0","type":"float"},{"name":"member1","type":"string"}]}}}]}""");
    }

    @Test
    void aRecordMayComeTwiceButNotWithinItself() {
        String node = "{'type': 'record', 'name': 'node', 'fields': [{'name': 'next', 'type': ['null', '%s']}]}";
        String twice =
                "{'type': 'record', 'name': 'r', 'fields': [{'name': 'a', 'type': %s}, {'name': 'b', 'type': 'node'}]}";

        assertThat(((ColumnType.Struct) parse(twice.formatted(node.formatted("int")))).fields())
                .hasSize(2);
        assertThatThrownBy(() -> parse(node.formatted("node")))
                .isInstanceOf(UserException.class)
                .hasMessageContaining("node contains itself");
    }

    private static ColumnType parse(String json) {
        return ColumnType.of(new Schema.Parser().parse(json.replace('\'', '"')));
    }
}

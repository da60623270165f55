package io.varve.connector.row.cast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.common.UserException;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.JsonText;
import io.varve.connector.row.value.TypedValue;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ColumnTypesTest {
    private static final ObjectMapper JSON = new ObjectMapper();

    private static String convert(String type, Schema from, Object value) {
        Cast cast = ColumnTypes.parse("c:" + type).field("c").cast();
        return JsonText.readable().toString(new TypedValue(cast.schema(), cast.apply(from, value)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            string                       | 250000000000000000000                 | "250000000000000000000"
            string                       | [1,"a"]                               | "[1,\\"a\\"]"
            json                         | "1"                                   | "\\"1\\""
            boolean                      | " TRUE"                               | true
            bytes                        | "AQI="                                | "AQI="
            smallint                     | 7.0                                   | 7
            long                         | "1e3"                                 | 1000
            float                        | 0.1                                   | 0.1
            double                       | "0.10000000000000001"                 | 0.1
            double                       | "NAN"                                 | "NaN"
            double(round)                | 9007199254740993                      | 9.007199254740992E15
            decimal(38,2)                | 250000000000000000000                 | 250000000000000000000.00
            decimal(4,2)                 | {"scale":2,"value":"JpM="}            | 98.75
            decimal(4,2,round)           | 1.005                                 | 1.01
            timestamp(seconds)           | 1798203900.123456                     | "2026-12-25T13:05:00.123456Z"
            timestamp(seconds)           | "-0.5"                                | "1969-12-31T23:59:59.500Z"
            timestamp(seconds,truncate)  | 1798203900.1234567                    | "2026-12-25T13:05:00.123456Z"
            timestamp(nanos)             | 1798203900000001000                   | "2026-12-25T13:05:00.000001Z"
            timestamp(micros)            | 9223372036854775807                   | "infinity"
            timestamp                    | "2026-12-25 14:05 +0100"              | "2026-12-25T13:05:00Z"
            timestamp_ntz(ms)            | 1798203900000                         | "2026-12-25T13:05:00"
            date                         | "20261225"                            | "2026-12-25"
            date(days)                   | 20812                                 | "2026-12-25"
            date(truncate)               | "2026-12-25T23:00:00-08:00"           | "2026-12-25"
            array<double>                | [1,"2.5",null]                        | [1.0,2.5,null]
            map<string, array<int>>      | {"a":["1"]}                           | {"a":[1]}
            """)
    void converts(String type, String json, String expected) throws JsonProcessingException {
        assertThat(convert(type, null, JSON.readValue(json, Object.class))).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            int                | 1.5                               | does not fit int
            int                | 2147483648                        | does not fit int
            long               | "1e999999999"                     | does not fit long
            boolean            | 2                                 | does not fit boolean
            float              | 16777217                          | float(round)
            double             | 9007199254740993                  | double(round)
            double(round)      | "1e400"                           | does not fit double
            decimal(4,2)       | 1.005                             | decimal(4,2,round)
            decimal(4,2)       | 100                               | does not fit decimal(4,2)
            timestamp          | 1798203900                        | timestamp(seconds)
            timestamp          | ""                                | does not fit timestamp
            timestamp          | "2026-12-25T13:05:00.123456789Z"  | timestamp(truncate)
            timestamp(seconds) | 1798203900.1234567                | timestamp(seconds,truncate)
            timestamp(seconds) | 1798203900000                     | a smaller unit
            timestamp_ntz      | "2026-12-25T13:05:00+01:00"       | does not fit timestamp_ntz
            date               | "2026-12-25T13:05:00Z"            | date(truncate)
            array<int>         | 1                                 | does not fit array<int>
            """)
    void changesNoValueInSilence(String type, String json, String error) {
        assertThatThrownBy(() -> convert(type, null, JSON.readValue(json, Object.class)))
                .isInstanceOf(BadValueException.class)
                .hasMessageContaining(error);
    }

    @Test
    void aTimeWithASchemaKeepsItsOwnUnit() {
        Schema micros = SchemaBuilder.int64().name("io.debezium.time.MicroTimestamp");
        assertThat(convert("timestamp(seconds)", micros, 1798203900000001L))
                .isEqualTo("\"2026-12-25T13:05:00.000001Z\"");
        assertThat(convert("string", micros, 1798203900000000L)).isEqualTo("\"2026-12-25T13:05:00\"");
    }

    @Test
    void readsWhatPeopleType() {
        ColumnTypes types = ColumnTypes.parse("\uFEFF At : TIMESTAMP ( Seconds ) ,\n `a.``b`.\"c d\":Numeric(10, 2),");
        assertThat(types.field("at").cast().name()).isEqualTo("timestamp(seconds)");
        assertThat(types.field("a.`b").field("c d").cast().name()).isEqualTo("decimal(10,2)");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a                       | expected a colon
            a=int                   | expected a colon
            a:                      | expected a type
            a:int b:int             | expected a comma
            a:dubble                | write double
            a:decimal               | decimal(38,2)
            a:decimal(39,2)         | precision must be from 1 to 38
            a:decimal(2,3)          | precision must be from 1 to 38
            a:timestamp(minutes)    | no option 'minutes'
            a:map<int,int>          | keys are text
            a:int, A:long           | already has a type
            a:json, a.b:int         | already has a type
            a.b:int, a:json         | already has a type
            __kafka_offset:string   | its type is fixed
            """)
    void refusesMistakes(String text, String error) {
        assertThatThrownBy(() -> ColumnTypes.parse(text))
                .isInstanceOf(UserException.class)
                .hasMessageContaining(error);
    }
}

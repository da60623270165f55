package io.varve.connector.row;

import static io.varve.connector.row.Encoded.portable;
import static io.varve.connector.row.Encoded.record;
import static io.varve.connector.row.Encoded.row;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.column.RowColumn;
import io.varve.connector.row.value.ConnectTimes;
import io.varve.formats.FileFormat;
import io.varve.testkit.Moment;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.avro.generic.GenericRecord;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Times that come as text or as calendar parts. */
class TimesTest {
    @Test
    void isoTextIsReadAsJavaTimeReadsIt() {
        ConnectTimes zoned = ConnectTimes.of(SchemaBuilder.string().name("io.debezium.time.ZonedTimestamp"));
        Random random = new Random(1);
        for (int i = 0; i < 20_000; i++) {
            int step = (int) Math.pow(1000, 1 + i % 3);
            Instant time = Instant.ofEpochSecond(
                    random.nextLong(-99_000_000_000L, 299_000_000_000L), random.nextInt(1_000_000_000) / step * step);
            ZoneOffset offset = ZoneOffset.ofTotalSeconds(i % 2 * random.nextInt(-48, 48) * 900);
            assertThat(zoned.value(DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(time.atOffset(offset))))
                    .isEqualTo(time);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "timestamp-micros, 1970/1/2 1:00:00.000001 +0100, INSTANT, 86400000001",
        "timestamp-micros, ' 19700102 ', INSTANT, 86400000000",
        "timestamp-micros, 1970-01-01t00:00:01 UTC, INSTANT, 1000000",
        "timestamp-micros, 1234, INSTANT, 1234",
        "timestamp-millis, 1234, INSTANT, 1234000",
        "local-timestamp-micros, 1970-01-01T00:00:01+05:00, LOCAL, 1000000"
    })
    void aGivenSchemaTakesTimesAsPeopleWriteThem(String type, String text, Moment.Kind kind, long micros) {
        assertThat(row(given(type), record(null, Map.of("at", text)))).containsEntry("at", new Moment(kind, micros));
    }

    @ParameterizedTest
    @CsvSource({"infinity, 1", "-infinity, -1"})
    void aZonedInfinityCanBeOneThatTrinoHolds(String text, long sign) throws IOException {
        TableConfig table = SinkConfig.parse(
                        RunningTask.config(Path.of("/lake"), "table.format", "delta", "write.mode", "upsert"))
                .table("t");
        Schema row = SchemaBuilder.struct()
                .field(
                        "at",
                        SchemaBuilder.string()
                                .name("io.debezium.time.ZonedTimestamp")
                                .build())
                .build();
        long lastMidnight = (1L << 51) / 86_400_000 * 86_400_000_000L;

        for (RowOptions options :
                List.of(table.rowOptions(), table.upsert().orElseThrow().withKafkaKey())) {
            RowEncoder encoder = new RowEncoder("t", options);
            encoder.encode(record(row, new Struct(row).put("at", text)));

            assertThat(((GenericRecord) Encoded.read(encoder)).get("at")).isEqualTo(sign * lastMidnight);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "25.12.2026", "2026-02-30", "soon"})
    void otherTextIsABadRecord(String text) {
        assertThatThrownBy(() -> given("timestamp-micros").encode(record(null, Map.of("at", text))))
                .hasMessageContainingAll("column at", "'" + text + "'");
    }

    @ParameterizedTest
    @CsvSource({"nanos, 123456000", "picoseconds, 123456000000"})
    void theFractionOfCalendarPartsHasTwoSpellings(String field, long fraction) {
        Schema type = parts().field(field, Schema.INT64_SCHEMA).build();
        assertThat(ConnectTimes.of(type).value(day(type, 2024, 2, 29).put(field, fraction)))
                .isEqualTo(LocalDateTime.parse("2024-02-29T00:00:00.123456"));
    }

    @ParameterizedTest
    @CsvSource({"0,0,0", "2024,2,0", "2023,2,30"})
    void aDayThatNoCalendarHasIsNullOrElseTheEpoch(int year, int month, int day) {
        Schema optional = parts().optional().build();
        Schema required = parts().build();
        Schema both =
                SchemaBuilder.struct().field("a", optional).field("b", required).build();
        Struct value =
                new Struct(both).put("a", day(optional, year, month, day)).put("b", day(required, year, month, day));
        assertThat(row(portable(), record(both, value)))
                .containsEntry("a", null)
                .containsEntry("b", new Moment(Moment.Kind.LOCAL, 0));
    }

    @Test
    void aTimeOutsideTheDayStillNamesADirectory() {
        ConnectTimes times = ConnectTimes.of(SchemaBuilder.int64().name("io.debezium.time.MicroTime"));
        assertThat(times.value(86_400_000_000L)).isEqualTo("24:00:00.000000");
    }

    private static RowEncoder given(String type) {
        var schema = org.apache.avro.SchemaBuilder.record("E")
                .fields()
                .name("at")
                .type(RowColumn.logical(org.apache.avro.Schema.Type.LONG, type))
                .noDefault()
                .endRecord();
        return new RowEncoder(
                "t", new RowOptions(FileFormat.AVRO, Types.PORTABLE, Set.of(), false, schema, Part.VALUE));
    }

    private static SchemaBuilder parts() {
        return SchemaBuilder.struct()
                .name("io.debezium.time.StructuredTimestamp")
                .field("year", Schema.INT32_SCHEMA)
                .field("month", Schema.INT8_SCHEMA)
                .field("day", Schema.INT8_SCHEMA);
    }

    private static Struct day(Schema type, int year, int month, int day) {
        return new Struct(type).put("year", year).put("month", (byte) month).put("day", (byte) day);
    }
}

package io.varve.table.layout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.entry;

import io.varve.common.UserException;
import io.varve.table.Layout;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PartitioningTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            ~~                                                 | ~~
            ~ dt = DATE ( $Timestamp ) ,~                      | dt=date($timestamp)
            hour=hour(ts),country=customer.country,Bucket(16,id) | hour(ts), customer.country, bucket(16, id)
            "first name", a.b=`x.y`.z                          | `first name`, `a.b`=`x.y`.z
            $key.id, $header.x.tenant, $topic, $partition      | $key.id, $header.`x.tenant`, $topic, $partition
            date, year=raw(day)                                | date, year=raw(day)
            format("'year'=YYYY/'m'=MM/", 3600000, 'US', $now) | year($now), m=month($now)
            format('YYYY/MM', 1d, ts)                          | format('yyyy', ts), format('MM', ts)
            format("'h'=HH/'m'=mm", 600s, ts)                  | h=hour(ts), m=format('mm', 10m, ts)
            m=format("MMM'.x'", 'DE', "a b")                   | m=format("MMM'.x'", 'de', `a b`)
            tombstones(gone), date(UTC(ts))                    | date(utc(ts)), tombstones('gone')
            """)
    void hasOneSpellingForEachLayout(String typed, String canonical) {
        Layout layout = Partitioning.parse(typed, "Europe/Berlin").layout("parquet");
        assertThat(layout.partitionBy()).isEqualTo(canonical);
        assertThat(Partitioning.of(layout).layout("parquet")).isEqualTo(layout);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            week(ts)             | no function 'week'
            date(ts              | expected ')'
            a b                  | backticks
            a,,b                 | expected a name
            bucket(id, 16)       | bucket(16, user_id)
            bucket(0, id)        | at least 1
            $offset              | no source '$offset'
            $timestamp           | date($timestamp)
            date($topic)         | not a time
            $header              | name the header
            a.id, b.ID           | Two levels are named 'ID'
            `a                   | not closed
            `..`=a               | pass over
            __kafka_offset=a     | metadata column
            format('yyyy/../x', ts) | pass over
            format('year=yyyy', 0h, ts) | 'r' is not a pattern letter
            format('yyyy', 0h, ts) | between 1ms
            tombstones('../x')   | starts with a letter
            """)
    void explainsAFault(String typed, String message) {
        assertThatExceptionOfType(UserException.class)
                .isThrownBy(() -> Partitioning.parse(typed, "UTC"))
                .withMessageContaining(message);
    }

    @Test
    void takesZonesAsTheyAreTyped() {
        assertThat(List.of("utc", "Z", "Etc/UTC", "GMT", "+00:00"))
                .allMatch(zone -> Partitioning.parseZone(zone).getId().equals("UTC"));
        assertThat(Partitioning.parseZone(" america/new york ")).hasToString("America/New_York");
        assertThat(Partitioning.parse("id", "Asia/Tokyo").layout("json").timezone())
                .isEqualTo("UTC");
        assertThatExceptionOfType(UserException.class)
                .isThrownBy(() -> Partitioning.parseZone("Berlin"))
                .withMessageContaining("Europe/Berlin");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            2026-12-31T23:05:00Z                       | 2027-01-01 | 00
            2026-12-31t23:05:00.123456789z             | 2027-01-01 | 00
            2026-12-31 23:05:00+00                     | 2027-01-01 | 00
            2026-12-31 23:05:00 UTC                    | 2027-01-01 | 00
            2026-12-31 23:05:00.1 +0000 UTC            | 2027-01-01 | 00
            2027-01-01T04:35+05:30[Asia/Kolkata]       | 2027-01-01 | 00
            20261231T180500-0500                       | 2027-01-01 | 00
            1798758300000                              | 2027-01-01 | 00
            2026-12-31T23:59:60,5                      | 2026-12-31 | 23
            2026/3/7 9:05                              | 2026-03-07 | 09
            2026-03-29 02:30                           | 2026-03-29 | 02
            2024-02-29                                 | 2024-02-29 | 00
            2024-02-29Z                                | 2024-02-29 | 00
            20240229                                   | 2024-02-29 | 00
            1582-10-10                                 | 1582-10-10 | 00
            1969-12-31T22:59:59.999Z                   | 1969-12-31 | 23
            """)
    void readsTimesAsPeopleWriteThem(String text, String date, String hour) {
        assertThat(directory("dt=date(t), hour(t)", "Europe/Berlin", text)).isEqualTo("dt=" + date + "/hour=" + hour);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"25/12/2026", "2026-02-30", "2026-12-25T25:00", "2026-12-25 1:05 PM", "soon", "-", "2026-12"})
    void refusesTextThatIsNoTime(String text) {
        assertThatExceptionOfType(UserException.class)
                .isThrownBy(() -> directory("date(t)", "UTC", text))
                .withMessageContaining("not a time");
    }

    @Test
    void putsTimesWithNoCalendarDateWithTheNulls() {
        for (Object time : new Object[] {null, " ", "infinity", "-0043-03-15", Instant.MAX, LocalDate.MIN}) {
            assertThat(directory("date(t)", "Asia/Tokyo", time)).isEqualTo("date=" + DirectoryNames.NULL);
        }
        assertThatExceptionOfType(UserException.class)
                .isThrownBy(() -> directory("date(t)", "UTC", 1798758300000000L))
                .withMessageContaining("micro");
    }

    @Test
    void movesAZonelessTimeOnlyWhenToldThatItIsUtc() {
        LocalDateTime time = LocalDateTime.parse("2026-12-25T02:00");
        assertThat(directory("date(t)", "America/Denver", time)).isEqualTo("date=2026-12-25");
        assertThat(directory("date(utc(t))", "America/Denver", time)).isEqualTo("date=2026-12-24");
    }

    /** The vectors are those of Iceberg's specification, appendix B. */
    @Test
    void hashesAsIcebergDoes() {
        assertThat(BucketHash.of(34)).isEqualTo(2017239379).isEqualTo(BucketHash.of(34L));
        assertThat(BucketHash.of(new BigDecimal("14.20"))).isEqualTo(-500754589);
        assertThat(BucketHash.of(LocalDate.parse("2017-11-16"))).isEqualTo(-653330422);
        assertThat(BucketHash.of(LocalTime.parse("22:31:08"))).isEqualTo(-662762989);
        assertThat(BucketHash.of(LocalDateTime.parse("2017-11-16T22:31:08"))).isEqualTo(-2047944441);
        assertThat(BucketHash.of(Instant.parse("2017-11-16T22:31:08.000001Z"))).isEqualTo(-1207196810);
        assertThat(BucketHash.of("iceberg")).isEqualTo(1210000089);
        assertThat(BucketHash.of(ByteBuffer.wrap(new byte[] {0, 1, 2, 3}))).isEqualTo(-188683207);
        assertThat(BucketHash.of("größe")).isEqualTo(BucketHash.of("größe".getBytes(StandardCharsets.UTF_8)));
        assertThat(directory("bucket(16, id)", "UTC", 34)).isEqualTo("bucket=3");
    }

    @Test
    void readsAnyTextBackFromItsDirectory() {
        Partitioning partitioning = Partitioning.parse("a, b", "UTC");
        List<String> pieces = List.of("/", ".", "_", "%", "41", "=", " ", "\0", "é", "😀", "null", DirectoryNames.NULL);
        Random random = new Random(1);
        for (int i = 0; i < 2000; i++) {
            StringBuilder text = new StringBuilder();
            random.ints(1 + random.nextInt(4), 0, pieces.size()).forEach(n -> text.append(pieces.get(n)));
            String directory = partitioning.directory(source -> text);
            assertThat(DirectoryNames.isVisible(directory)).as(directory).isTrue();
            assertThat(partitioning.texts(directory))
                    .containsExactly(entry("a", text.toString()), entry("b", text.toString()));
        }
    }

    @Test
    void refusesAValueThatNoStoreCanHold() {
        assertThat(directory("a", "UTC", "x".repeat(253))).hasSize(255);
        Map.of(
                        "é".repeat(127),
                        "256 bytes",
                        "x".repeat(1 << 20),
                        "bucket(N, field)",
                        "x".repeat(250),
                        "limit is 640",
                        "\uD83D",
                        "Unicode",
                        new byte[] {-1},
                        "UTF-8",
                        List.of(1),
                        "single field")
                .forEach((value, message) -> assertThatExceptionOfType(UserException.class)
                        .isThrownBy(() -> directory("a, b, c", "UTC", value))
                        .withMessageContaining(message));
    }

    @Test
    void leavesRawValuesAloneUnlessTheyAreUnsafe() {
        Partitioning raw = Partitioning.parse("a.b=raw(a.b), raw(c)", "UTC");
        assertThat(raw.directory(source -> null)).isEqualTo("a.b=null/c=null");
        assertThat(raw.directory(source -> "x/y z:")).isEqualTo("a.b=x/y z:/c=x/y z:");
        assertThat(raw.texts("a.b=x/y/c=1/2")).containsExactly(entry("a.b", "x/y"), entry("c", "1/2"));
        assertThat(directory("raw(a)", "UTC", "x/../../y")).isEqualTo("a=x%2F..%2F..%2Fy");
    }

    @Test
    void typesValuesByLevelOrByTheTablesSchema() {
        Schema table = new Schema.Parser().parse("""
                {"type": "record", "name": "Row", "fields": [
                  {"name": "at", "type": {"type": "long", "logicalType": "timestamp-micros"}},
                  {"name": "c", "type": ["null", {"type": "record", "name": "C", "fields": [
                    {"name": "n_o", "varve.name": "n-o", "type": ["null", "long"]}]}]}]}""");
        Partitioning partitioning = Partitioning.parse("date(at), hour(at), at, c.n-o, $partition, $topic", "UTC");
        Map<String, Object> values = partitioning.values(
                "date=2026-12-25/hour=09/at=2026-12-25T09%3A00%3A00Z/n-o=7/partition=3/topic=" + DirectoryNames.NULL,
                table);
        assertThat(values.values())
                .containsExactly(LocalDate.of(2026, 12, 25), 9, Instant.parse("2026-12-25T09:00:00Z"), 7L, 3, null);
        assertThatExceptionOfType(UserException.class)
                .isThrownBy(() -> partitioning.texts("date=2026-12-25"))
                .withMessageContaining("not a directory of");
    }

    @Test
    void findsCalendarPartsThatRepeat() {
        assertThat(Partitioning.parse("year(t), day(t), hour(u)", "UTC").levelsThatRepeat())
                .extracting(Level::name)
                .containsExactly("day", "hour");
        assertThat(Partitioning.parse("date(t), x, hour(t)", "UTC").levelsThatRepeat())
                .isEmpty();
    }

    @Test
    void survivesSerialisation() throws Exception {
        Partitioning partitioning = Partitioning.parse("date(t), id", "Asia/Tokyo");
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(partitioning);
        }
        Partitioning copy =
                (Partitioning) new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
        assertThat(copy.layout("avro")).isEqualTo(partitioning.layout("avro"));
    }

    private static String directory(String partitionBy, String zone, Object value) {
        return Partitioning.parse(partitionBy, zone).directory(source -> value);
    }
}

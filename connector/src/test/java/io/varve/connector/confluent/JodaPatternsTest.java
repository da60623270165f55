package io.varve.connector.confluent;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.config.Configs;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.partition.RecordPartitioner;
import io.varve.table.layout.Partitioning;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import org.apache.kafka.connect.sink.SinkRecord;
import org.joda.time.DateTimeZone;
import org.joda.time.format.DateTimeFormat;
import org.joda.time.format.DateTimeFormatter;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Sets Varve's directories against Joda-Time's own printing of a time floored on the zone's clock. */
class JodaPatternsTest {
    private static final List<String> ZONES =
            List.of("UTC", "Europe/Berlin", "America/Sao_Paulo", "Asia/Kolkata", "Australia/Lord_Howe");

    /** Year ends at which the week year differs, and changes of daylight saving. */
    private static final List<String> DAYS =
            List.of("2024-12-30", "2021-01-02", "2024-03-31", "2024-10-27", "2018-11-04", "2018-02-18", "2024-10-05");

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            'year'=YYYY/'month'=MM/'day'=dd/'hour'=HH/  | 3600000   | en-US
            'year'=YYYY/'month'=MM/'day'=dd/'hour'=HH   | 86400000  | US
            'year'=YYYY/'month'=MM/'day'=dd/'hour'=HH   | 7200000   | en
            'dt='YYYY-MM-dd'/h='HH'/min'=mm             | 600000    | en_US
            YYYY/MM/dd/HH/mm/ss.SSS                     | 1         | en
            yyyyMMdd'T'HHmm                             | 420000    | en
            'y'=YY/'m'=M/'d'=d/'doy'=DDD                | 604800000 | en
            xxxx-'W'ww-e/xx/w                           | 86400000  | en-US
            YYYY/MMM/MMMM/EEE/EEEE                      | 3600000   | de
            YYYY/MMM/MMMM/E/a/G                         | 3600000   | en-US
            C/KK-hh-kk-H a/S/SSSS                       | 1234      | fr
            HH/Z/ZZ/ZZZ                                 | 900000    | en
            'raw'/'it''s'=dd''MM/'x"y'                  | 3600000   | en
            """)
    void printsWhatJodaPrints(String pattern, long duration, String locale) {
        Random random = new Random(duration);
        for (String zoneId : ZONES) {
            DateTimeZone zone = DateTimeZone.forID(zoneId);
            DateTimeFormatter joda =
                    DateTimeFormat.forPattern(pattern).withZone(zone).withLocale(new Locale(locale));
            SinkConfig config = SinkConfig.parse(Configs.of(
                    "s3.bucket.name=lake; format.class=JsonFormat; partitioner.class=TimeBasedPartitioner",
                    "path.format=" + pattern,
                    "partition.duration.ms=" + duration,
                    "locale=" + locale,
                    "timezone=" + zoneId));
            RecordPartitioner partitioner = config.table("t").newPartitioner();
            Partitioning stored = Partitioning.of(config.table("t").layout());
            for (int i = 0; i < 200; i++) {
                long time =
                        Instant.parse(DAYS.get(i % DAYS.size()) + "T00:00:00Z").toEpochMilli()
                                + random.nextLong(-6 * 3_600_000, 20 * 3_600_000);
                long floored = zone.convertLocalToUTC(zone.convertUTCToLocal(time) / duration * duration, false);
                assertThat(partitioner.directory(new SinkRecord("t", 0, null, null, null, "value", i), time))
                        .as("%s in %s", Instant.ofEpochMilli(time), zoneId)
                        .isEqualTo(joda.print(floored).replaceFirst("/$", ""))
                        .isEqualTo(stored.directory(source -> time));
            }
        }
    }
}

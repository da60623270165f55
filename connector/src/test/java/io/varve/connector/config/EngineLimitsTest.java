package io.varve.connector.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EngineLimitsTest {
    private final Map<String, String> config = new HashMap<>(
            Map.of("topics", "a,b", "lake.url", "file:///lake", "consumer.override.isolation.level", "read_committed"));

    @ParameterizedTest
    @CsvSource({
        "parquet, file.encodings, Compact, fastparquet",
        "parquet, tables.a.file.encodings, compact, Impala",
        "parquet, file.compression, lz4, Trino",
        "parquet, file.types, native, Spark",
        "avro, file.compression, xz, Trino",
        "json, file.compression, zstd, Spark 3.5",
        "json, file.compression, xz, Spark"
    })
    void aSettingThatShutsOutAnEngineNamesIt(String format, String key, String value, String engine) {
        config.put("file.format", format);
        assertThat(SinkConfig.parse(config).warnings()).isEmpty();
        config.put(key, value);
        assertThat(SinkConfig.parse(config).warnings())
                .singleElement()
                .asString()
                .startsWith(key)
                .contains(engine);
    }

    @Test
    void encodingsAreSetForOneTableAndKeptInItsLog() {
        config.put("tables.a.file.encodings", "compact");
        SinkConfig read = SinkConfig.parse(config);

        assertThat(read.table("a").storedProperties()).containsEntry("file.encodings", "compact");
        assertThat(read.table("b").fileOptions().compactEncodings()).isFalse();
    }

    @Test
    void aConfluentConfigAlwaysHasPortableEncodings() {
        config.remove("lake.url");
        config.put("s3.bucket.name", "lake");
        config.put("format.class", "io.confluent.connect.s3.format.parquet.ParquetFormat");
        config.put("file.encodings", "compact");
        config.put("tables.a.file.encodings", "compact");
        SinkConfig read = SinkConfig.parse(config);

        assertThat(read.table("a").fileOptions().compactEncodings()).isFalse();
        assertThat(read.warnings()).anyMatch(warning -> warning.startsWith("file.encodings is ignored"));
    }
}

package io.varve.converter;

import static io.varve.converter.JsonConverters.comparable;
import static io.varve.converter.JsonConverters.kafkas;
import static io.varve.converter.JsonConverters.ours;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.Captures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.storage.Converter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Wherever Kafka's JsonConverter changes no value, Varve's reads the same data and writes the same bytes. */
class JsonParityTest {
    private static final int SEEDS = 400;

    @ParameterizedTest
    @CsvSource({"true,base64,false", "true,NUMERIC,true", "false,BASE64,true", "false,numeric,false"})
    void randomDataIsReadAndWrittenAlike(boolean schemas, String decimals, boolean replaceNull) {
        Map<String, ?> settings = Map.of(
                "schemas.enable", schemas,
                "decimal.format", decimals,
                "replace.null.with.default", replaceNull,
                "schemas.cache.size", 50);
        Converter ours = ours(settings);
        Converter kafkas = kafkas(settings);
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomConnect random = new RandomConnect(seed);
            Schema schema = seed % 4 == 0 ? null : random.schema(3);
            // The second value finds its schema in the cache.
            for (int i = 0; i < 2; i++) {
                Object value = schema == null ? random.schemaless(3) : random.value(schema);
                byte[] record = kafkas.fromConnectData("t", schema, value);
                assertThat(ours.fromConnectData("t", schema, value))
                        .as("seed %d", seed)
                        .isEqualTo(record);

                SchemaAndValue read = ours.toConnectData("t", record);
                if (!schemas && decimals.equals("numeric")) {
                    // Kafka's converter would round these decimals to doubles.
                    continue;
                }
                SchemaAndValue expected = kafkas.toConnectData("t", record);
                assertThat(read.schema()).as("seed %d", seed).isEqualTo(expected.schema());
                assertThat(comparable(read.value())).as("seed %d", seed).isEqualTo(comparable(expected.value()));
            }
        }
    }

    @Test
    void everyCaptureIsWrittenBackAsItCameAndOnlyOddFloatsAreReadDifferently() {
        Converter ours = ours(Map.of());
        Converter kafkas = kafkas(Map.of());
        Set<String> differing = new TreeSet<>();
        int records = 0;
        for (String scenario : Captures.allScenarios()) {
            for (Captures.Event event : Captures.events(scenario)) {
                List<String> parts = new ArrayList<>(Arrays.asList(event.key(), event.value()));
                parts.addAll(event.headers().values());
                parts.removeIf(part -> part == null);
                for (String part : parts) {
                    records++;
                    SchemaAndValue read = ours.toConnectData("t", part.getBytes(UTF_8));
                    SchemaAndValue expected = kafkas.toConnectData("t", part.getBytes(UTF_8));
                    byte[] written = ours.fromConnectData("t", read.schema(), read.value());

                    assertThat(read.schema()).as(scenario).isEqualTo(expected.schema());
                    if (!Arrays.equals(written, kafkas.fromConnectData("t", expected.schema(), expected.value()))) {
                        differing.add(scenario);
                        assertThat(new String(written, UTF_8)).containsAnyOf("\"NaN\"", "Infinity\"", "-0.0");
                    }
                    assertThat(new String(written, UTF_8)).as(scenario).isEqualTo(part);
                }
            }
        }
        assertThat(records).isGreaterThan(1000);
        assertThat(differing).contains("pg-types-nan-infinity");
    }
}

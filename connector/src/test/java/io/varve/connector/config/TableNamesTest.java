package io.varve.connector.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Names that are read from records. */
class TableNamesTest {
    private static final String BASE = "name=sink; topics=events; lake.url=file:///lake; table.name=";

    @Test
    void readsValuesKeysAndHeaders() {
        SinkRecord record = new SinkRecord(
                "events", 0, null, Map.of("tenant", 42L), null, Map.of("meta", Map.of("type", "page_view")), 0);
        record.headers().addBytes("app.region", "eu".getBytes(UTF_8));
        TableNames names = names("${topic}/${header.app.region}/${ KEY.tenant }.${value.meta.type}");

        assertThat(names.of(names.valuesOf(record))).isEqualTo("events/eu/42.page_view");
    }

    @Test
    void aValueThatIsNotPlainGetsTheStartOfItsSha256() {
        assertThat(names("${value.type}").of(List.of("events", "OrderCreated")))
                .isEqualTo("ordercreated__0e493ccc25f34e2d");
    }

    @Test
    void differentValuesNeverShareADirectoryOrACatalogName() {
        List<String> pieces = List.of(
                "a",
                "A",
                "b",
                "_",
                "__",
                ".",
                "..",
                "/",
                "-",
                " ",
                "\\",
                "\0",
                "=",
                "é",
                "$1",
                "_varve",
                "x".repeat(70));
        TableNames names = names("${value.one}/${value.two}");
        Map<String, List<String>> byCatalogName = new HashMap<>();
        Random random = new Random(1);
        for (int i = 0; i < 20_000; i++) {
            List<String> values = List.of("events", text(pieces, random), text(pieces, random));
            String name = names.of(values);
            assertThat(name).matches("[a-z0-9][a-z0-9_]*/[a-z0-9][a-z0-9_]*");
            assertThat(byCatalogName.computeIfAbsent(name.replace('/', '_'), first -> values))
                    .isEqualTo(values);
        }
        String hashed = names("${value.one}").of(List.of("events", "A"));
        assertThat(names("${value.one}").of(List.of("events", hashed))).isNotEqualTo(hashed);
    }

    @Test
    void refusesAValueThatCannotNameATable() {
        TableNames names = names("${value.type}");
        for (Object value : List.of(1.5, List.of("a"), Map.of(), new byte[] {-1}, "x".repeat(1_025), "\uD800")) {
            SinkRecord record = new SinkRecord("events", 0, null, null, null, Map.of("type", value), 0);
            assertThatThrownBy(() -> names.of(names.valuesOf(record)))
                    .isInstanceOf(DataException.class)
                    .hasMessageContaining("${value.type}");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"${header}", "${value.}", "${value.a..b}", "${values.a}", "${value.a}${key.b}", "../${value.a}"})
    void refusesAWrongTemplate(String template) {
        assertThat(Configs.faults(Configs.of(BASE + template))).containsOnlyKeys("table.name");
    }

    private static String text(List<String> pieces, Random random) {
        StringBuilder text = new StringBuilder();
        for (int left = 1 + random.nextInt(3); left > 0; left--) {
            // Mostly the first few, which make names that are nearly alike.
            text.append(pieces.get(random.nextInt(random.nextBoolean() ? 4 : pieces.size())));
        }
        return text.toString();
    }

    private static TableNames names(String template) {
        return SinkConfig.parse(Configs.of(BASE + template)).tableNames();
    }
}

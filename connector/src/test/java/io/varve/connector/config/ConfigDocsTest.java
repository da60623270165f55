package io.varve.connector.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.confluent.ConfluentKeys;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigDef.ConfigKey;
import org.junit.jupiter.api.Test;

class ConfigDocsTest {
    private static final Path DOCS = Path.of(System.getProperty("varve.root"), "docs/reference");
    private static final String REWRITE =
            "mvn -Dquick -pl connector -am test -Dtest=ConfigDocsTest -Dvarve.docs.rewrite";
    private static final String MARKER = "<!-- The rest is generated. To rewrite it: " + REWRITE + " -->\n";

    @Test
    void theReferenceIsUpToDate() throws IOException {
        Path page = DOCS.resolve("configuration.md");
        String text = Files.readString(page);
        String expected = text.substring(0, text.indexOf(MARKER)) + MARKER + tables(SinkConfig.definition());
        if (System.getProperty("varve.docs.rewrite") != null) {
            Files.writeString(page, expected);
        }
        assertThat(page).as("stale; run: " + REWRITE).content().isEqualTo(expected);
    }

    @Test
    void everyKeyOfConfluentsIsOnItsPage() throws IOException {
        assertThat(Files.readString(DOCS.resolve("confluent.md")))
                .contains(ConfluentKeys.names().stream()
                        .map(key -> "`" + key + "`")
                        .toList());
    }

    private static String tables(ConfigDef definition) {
        StringBuilder page = new StringBuilder();
        for (String group : definition.groups()) {
            page.append("\n## ").append(group).append("\n\n| Key | Values | Default | Meaning |\n|---|---|---|---|\n");
            definition.configKeys().values().stream()
                    .filter(key -> key.group.equals(group))
                    .sorted(Comparator.comparingInt(key -> key.orderInGroup))
                    .forEach(key -> page.append(row(key)));
        }
        return page.toString();
    }

    private static String row(ConfigKey key) {
        List<Object> choices = key.recommender.validValues(key.name, Map.of());
        String values = choices.isEmpty()
                ? key.type.name().toLowerCase(Locale.ROOT)
                : choices.stream().map(choice -> "`" + choice + "`").collect(Collectors.joining(", "));
        String fallback =
                key.defaultValue == null ? "" : key.defaultValue.toString().replace("\n", "\\n");
        return "| `%s` | %s | %s | %s |\n"
                .formatted(
                        key.name,
                        values,
                        fallback.isEmpty() ? "" : "`" + fallback + "`",
                        key.documentation.replace("|", "\\|"));
    }
}

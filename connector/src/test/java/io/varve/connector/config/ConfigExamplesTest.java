package io.varve.connector.config;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.confluent.ConfluentConfig;
import io.varve.connector.VarveSinkConnector;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ConfigExamplesTest {
    /** The body that {@code POST /connectors} takes. */
    record Request(String name, Map<String, String> config) {}

    static Stream<Path> examples() throws IOException {
        return Files.list(Path.of(System.getProperty("varve.root"), "config-examples"))
                .filter(file -> file.toString().endsWith(".json"));
    }

    @ParameterizedTest
    @MethodSource("examples")
    void canBePostedAsItIs(Path example) throws Exception {
        Request request = new ObjectMapper().readValue(example.toFile(), Request.class);
        Map<String, String> config = request.config();

        assertThat(request.name()).isNotBlank();
        assertThat(config).containsEntry("connector.class", VarveSinkConnector.class.getName());
        assertThat(Configs.faults(config)).isEmpty();
        assertThat(SinkConfig.parse(config).warnings())
                .allMatch(warning -> ConfluentConfig.matches(config) && !warning.contains("not a known key"));
        for (String value : config.values()) {
            if (value.startsWith("io.varve.")) {
                assertThat(Class.forName(value)).isPublic();
            }
        }
    }
}

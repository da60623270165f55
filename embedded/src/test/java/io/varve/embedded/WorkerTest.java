package io.varve.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WorkerTest {
    @Test
    void aStandaloneWorkerAnswersAndMakesNoTopic(@TempDir Path directory) {
        try (Broker broker = Broker.start(directory.resolve("kafka"));
                Worker worker = Worker.builder(broker.bootstrapServers(), directory.resolve("worker"))
                        .startStandalone()) {
            broker.createTopic("orders", 2);

            assertThatThrownBy(() -> worker.api().put("a b", Map.of("connector.class", "NoSuchSink")))
                    .isInstanceOf(ConnectApi.RefusedException.class)
                    .hasMessageContaining("NoSuchSink");
            assertThat(Wait.result(broker.admin().listTopics().names())).containsExactly("orders");
        }
    }
}

package io.varve.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.store.StoreSettings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class HiveServiceTest {
    @Test
    void closingEndsARequestThatGetsNoAnswer() throws IOException {
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            HiveService service = new HiveService(
                    new StoreSettings(Map.of("catalog.url", " THRIFT://127.0.0.1:" + silent.getLocalPort() + "/")),
                    "lake");
            var request = CompletableFuture.runAsync(() -> service.connect().find("t"));
            try (Socket accepted = silent.accept()) {
                assertThat(accepted.getInputStream().read()).isNotNegative();
                service.close();

                assertThat(request)
                        .failsWithin(Duration.ofSeconds(60))
                        .withThrowableThat()
                        .withMessageContaining("failed to read lake.t");
            }
        }
    }
}

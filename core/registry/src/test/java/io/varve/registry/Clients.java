package io.varve.registry;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.varve.registry.config.RegistryConfig;
import java.util.HashMap;
import java.util.Map;
import org.apache.avro.Schema;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Clients that hardly pause between retries. */
final class Clients {
    static final Schema STRING = Schema.create(Schema.Type.STRING);

    private Clients() {}

    static RegistryConfig config(String url, String... keysAndValues) {
        Map<String, String> settings = new HashMap<>(Map.of(
                "schema.registry.url",
                url,
                "retries.wait.ms",
                "1",
                "retries.max.wait.ms",
                "5",
                "retries.timeout.ms",
                "60000"));
        for (int i = 0; i < keysAndValues.length; i += 2) {
            settings.put(keysAndValues[i], keysAndValues[i + 1]);
        }
        return new RegistryConfig(settings);
    }

    static RegistryClient client(String url, String... keysAndValues) {
        return new RegistryClient(config(url, keysAndValues));
    }

    static Schema first(RegistryClient client) {
        return client.byId(SchemaId.of(1), null).schema();
    }

    static RegistryException failure(ThrowingCallable call) {
        return catchThrowableOfType(RegistryException.class, call);
    }
}

package io.varve.converter;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.testkit.Apicurio;
import java.nio.file.Path;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class ApicurioTest extends RegistryContract {
    private static Apicurio registry;

    @BeforeAll
    static void start(@TempDir Path directory) throws Exception {
        registry = Apicurio.start(directory);
    }

    @AfterAll
    static void stop() {
        if (registry != null) {
            registry.close();
        }
    }

    @Override
    String url() {
        return registry.url();
    }

    @Test
    void anIncompatibleSchemaIsOneBadRecord() throws Exception {
        converter().fromConnectData("strict", FIRST, new Struct(FIRST).put("id", 1));
        send("PUT", "/config/strict-value", Map.of("compatibility", "BACKWARD"));

        assertThatThrownBy(() -> converter().fromConnectData("strict", Schema.STRING_SCHEMA, "a"))
                .isInstanceOf(DataException.class)
                .hasMessageContaining("409");
    }
}

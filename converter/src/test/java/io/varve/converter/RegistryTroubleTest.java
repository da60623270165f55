package io.varve.converter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.apache.kafka.connect.data.Schema;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegistryTroubleTest {
    @AutoClose
    private final ConverterFixture fixture = new ConverterFixture();

    private final byte[] record = fixture.write(ConverterFixture.avro("'string'"), "sound");
    private final AvroConverter converter = fixture.converter("retries.timeout.ms", "20", "retries.wait.ms", "1");

    @ParameterizedTest
    @ValueSource(ints = {401, 403, 404, 429, 500, 503})
    void isNothingThatConnectCouldTolerate(int status) {
        fixture.registry.failWith(status);

        assertThatThrownBy(() -> converter.toConnectData("t", record))
                .isInstanceOf(RegistryError.class)
                .isNotInstanceOf(Exception.class)
                .hasMessageContainingAll("topic 't'", fixture.registry.url(), "HTTP " + status);
        assertThatThrownBy(() -> converter.fromConnectData("t", Schema.STRING_SCHEMA, "x"))
                .isInstanceOf(RegistryError.class);

        fixture.registry.recover();
        assertThat(converter.toConnectData("t", record).value()).isEqualTo("sound");
    }

    @Test
    void knownSchemasNeedNoRegistry() {
        converter.toConnectData("t", record);
        converter.fromConnectData("t", Schema.STRING_SCHEMA, "x");
        fixture.registry.failWith(503);

        assertThat(converter.toConnectData("t", record).value()).isEqualTo("sound");
        assertThat(converter.fromConnectData("t", Schema.STRING_SCHEMA, "sound"))
                .isEqualTo(record);
    }
}

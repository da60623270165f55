package io.varve.connector.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

class ConverterAdviceTest {
    @Test
    void namesEachKeyToChangeOnce() {
        String json = "org.apache.kafka.connect.json.JsonConverter";

        assertThat(ConverterAdvice.of(Map.of("key.converter", json, "value.converter", " " + json)))
                .singleElement()
                .asString()
                .endsWith("set key.converter=io.varve.converter.JsonConverter and"
                        + " value.converter=io.varve.converter.JsonConverter.");
        assertThat(ConverterAdvice.of(Map.of("value.converter", "io.confluent.connect.avro.AvroConverter")))
                .singleElement()
                .asString()
                .endsWith("set value.converter=io.varve.converter.AvroConverter.");
    }

    @Test
    void saysNothingOfOtherConverters() {
        assertThat(ConverterAdvice.of(Map.of(
                        "key.converter", "io.confluent.connect.protobuf.ProtobufConverter",
                        "value.converter", "io.varve.converter.JsonConverter")))
                .isEmpty();
    }
}

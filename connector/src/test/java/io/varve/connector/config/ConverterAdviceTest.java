package io.varve.connector.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.connector.VarveSinkConnector;
import io.varve.converter.JsonConverter;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.storage.Converter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
    void isLoggedWhenTheConnectorStartsAndNotAgainByItsTasks(@TempDir Path lake) {
        Map<String, String> config = RunningTask.config(
                lake,
                "key.converter",
                "org.apache.kafka.connect.json.JsonConverter",
                "value.converter",
                "io.confluent.connect.avro.AvroConverter");
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        PrintStream err = System.err;
        System.setErr(new PrintStream(log, true, StandardCharsets.UTF_8));
        try {
            VarveSinkConnector connector = new VarveSinkConnector();
            connector.validate(config);
            connector.start(config);
            connector.taskConfigs(2).forEach(task -> RunningTask.write(task, List.of()));
        } finally {
            System.setErr(err);
        }

        assertThat(log.toString(StandardCharsets.UTF_8))
                .containsOnlyOnce("set key.converter=io.varve.converter.JsonConverter.")
                .containsOnlyOnce("set value.converter=io.varve.converter.AvroConverter.");
    }

    @Test
    void explainsAShortNameThatVarvesConverterShares() {
        assertThat(ConverterAdvice.of(Map.of("key.converter", "Json", "value.converter", "JsonConverter")))
                .singleElement()
                .asString()
                .startsWith("The short name JsonConverter fits both")
                .endsWith(
                        "set key.converter=io.varve.converter.JsonConverter and value.converter=io.varve.converter.JsonConverter.");
    }

    @Test
    void judgesTheWorkersConverterByARecord() {
        SinkRecord kafkas = convertedBy(new org.apache.kafka.connect.json.JsonConverter());

        assertThat(ConverterAdvice.ofFirstRecord(Map.of(), kafkas).orElseThrow())
                .contains("set value.converter=io.varve.converter.JsonConverter.");
        assertThat(ConverterAdvice.ofFirstRecord(Map.of(), convertedBy(new JsonConverter())))
                .isEmpty();
        assertThat(ConverterAdvice.ofFirstRecord(Map.of("transforms", "flatten"), kafkas))
                .isEmpty();
        assertThat(ConverterAdvice.ofFirstRecord(Map.of("value.converter", "com.example.Converter"), kafkas))
                .isEmpty();
    }

    private static SinkRecord convertedBy(Converter converter) {
        converter.configure(Map.of("schemas.enable", "false"), false);
        Object value = converter
                .toConnectData("t", "{\"id\":1}".getBytes(StandardCharsets.UTF_8))
                .value();
        return new SinkRecord("t", 0, null, null, null, value, 0);
    }

    @Test
    void saysNothingOfOtherConverters() {
        assertThat(ConverterAdvice.of(Map.of(
                        "key.converter", "io.confluent.connect.protobuf.ProtobufConverter",
                        "value.converter", "io.varve.converter.JsonConverter")))
                .isEmpty();
    }
}

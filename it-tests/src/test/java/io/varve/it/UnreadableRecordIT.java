package io.varve.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

@Full
class UnreadableRecordIT {
    @Test
    void theSettingsThatTheConvertersErrorNamesLocateTheRecord() {
        Topic topic = Topic.create("unreadable", 1);
        topic.send(0, 3);
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            Wait.result(producer.send(new ProducerRecord<>(topic.name(), "garbage".getBytes(UTF_8))));
        }
        try (Sink sink = new Sink(topic, LakeUnderTest.disk())
                .set("errors.log.enable", "true")
                .set("errors.log.include.messages", "true")
                .post()) {
            assertThat(sink.awaitFailure())
                    .contains("7-byte value in topic 'unreadable'", "errors.log.enable=true", "include.messages=true");
            assertThat(Rig.workerLog()).anyMatch(line -> line.contains("topic='unreadable', partition=0, offset=3"));
        }
    }
}

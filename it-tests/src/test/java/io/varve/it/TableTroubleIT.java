package io.varve.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import io.varve.embedded.Worker;
import java.lang.management.ManagementFactory;
import java.util.Map;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

/** Routed tables, one of which meets a record that it cannot take. The worker runs in this JVM, for its beans. */
@Full
class TableTroubleIT {
    private static final MBeanServer JMX = ManagementFactory.getPlatformMBeanServer();

    @Test
    void aConflictFailsTheTaskOrPausesItsTableUntilTheConfigChanges() throws JMException {
        Topic topic = Topic.create("troubled", 2);
        send(
                topic,
                0,
                "{'id': 0, 'type': 'buy', 'total': true}",
                "{'id': 1, 'type': 'buy', 'total': 'two'}",
                "{'id': 2, 'type': 'view'}");

        try (Worker worker = Rig.worker("troubled-workers")
                        .set("offset.flush.interval.ms", "500")
                        .start();
                Sink sink = new Sink(topic, LakeUnderTest.disk())
                        .on(worker.api())
                        .set("value.converter", "org.apache.kafka.connect.json.JsonConverter")
                        .set("value.converter.schemas.enable", "false")
                        .set("table.name", "${topic}/${value.type}")
                        .post()) {
            assertThat(sink.awaitFailure()).contains("offset 1 of troubled-0");
            ObjectName state = new ObjectName("kafka.connect:type=connector-task-metrics,connector=troubled,task=0");
            assertThat(JMX.getAttribute(state, "status")).isEqualTo("failed");

            sink.api().put(sink.name(), sink.set("on.table.error", "pause").config());
            Wait.until(
                    "the task to run again",
                    () -> sink.api().failure(sink.name()).isEmpty());
            send(topic, 1, "{'id': 3, 'type': 'view'}");
            Map<TopicPartition, Long> paused =
                    Map.of(new TopicPartition("troubled", 0), 1L, new TopicPartition("troubled", 1), 1L);
            sink.awaitAcknowledged(paused);
            ObjectName buys = new ObjectName("io.varve:type=sink-table,connector=troubled,task=0,table=troubled/buy");
            Wait.until("a second try", () -> attribute(buys, "RecordsRefusedTotal") >= 2);
            assertThat(attribute(buys, "PausedByError")).isEqualTo(1);
            assertThat(sink.acknowledged()).isEqualTo(paused);

            sink.api()
                    .put(
                            sink.name(),
                            sink.set("on.schema.conflict", "new-column").config());
            sink.awaitNoLag();
            assertThat(sink.writingTo("troubled/buy").query("SELECT id FROM landed ORDER BY id"))
                    .containsExactly("0", "1");
            assertThat(sink.writingTo("troubled/view").query("SELECT id FROM landed ORDER BY id"))
                    .containsExactly("2", "3");
        }
    }

    /** 0 until the task has met the table. */
    private static long attribute(ObjectName bean, String name) {
        try {
            return JMX.isRegistered(bean) ? ((Number) JMX.getAttribute(bean, name)).longValue() : 0;
        } catch (JMException e) {
            throw new AssertionError(e);
        }
    }

    private static void send(Topic topic, int partition, String... values) {
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            for (String value : values) {
                Wait.result(producer.send(new ProducerRecord<>(
                        topic.name(), partition, null, value.replace('\'', '"').getBytes(UTF_8))));
            }
        }
    }
}

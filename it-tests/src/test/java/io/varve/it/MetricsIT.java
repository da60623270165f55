package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import io.varve.embedded.Worker;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.List;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Test;

/** This worker runs in the tests' JVM, where its beans and threads can be seen with no port opened. */
class MetricsIT {
    private static final MBeanServer JMX = ManagementFactory.getPlatformMBeanServer();

    @Test
    void beansAgreeWithTheFilesAndEndWithTheTask() throws JMException {
        ObjectName task = new ObjectName("io.varve:type=sink-task,connector=measured,task=0");
        ObjectName table = new ObjectName("io.varve:type=sink-table,connector=measured,task=0,table=measured");
        Topic topic = Topic.create("measured", 2);
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            producer.send(new ProducerRecord<>(topic.name(), "gone".getBytes(StandardCharsets.UTF_8), null));
            topic.send(producer, 0, 1_000);
        }

        try (Worker worker = Rig.worker("measured-workers")
                .set("offset.flush.interval.ms", "500")
                .start()) {
            try (Sink sink =
                    new Sink(topic, LakeUnderTest.disk()).on(worker.api()).start()) {
                sink.awaitNoLag();

                String files = sink.query("SELECT count(DISTINCT filename) FROM landed")
                        .get(0);
                for (ObjectName bean : List.of(task, table)) {
                    assertThat(JMX.getAttribute(bean, "RecordsWrittenTotal")).isEqualTo(1_000L);
                    assertThat(JMX.getAttribute(bean, "TombstonesSkippedTotal")).isEqualTo(1L);
                    assertThat(JMX.getAttribute(bean, "FilesWrittenTotal")).hasToString(files);
                    assertThat(JMX.getAttribute(bean, "LostBatchesTotal")).isEqualTo(0L);
                    assertThat((Long) JMX.getAttribute(bean, "CommitsTotal")).isPositive();
                }
                assertThat(hasThreads()).isTrue();
            }

            Wait.until("the beans to go", () -> !JMX.isRegistered(task) && !JMX.isRegistered(table));
            Wait.until("the task's threads to end", () -> !hasThreads());
        }
    }

    private static boolean hasThreads() {
        return Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.getName().startsWith("varve-measured-"));
    }
}

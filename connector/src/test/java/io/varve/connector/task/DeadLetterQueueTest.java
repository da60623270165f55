package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICK;
import static io.varve.connector.task.Records.CLICKS;
import static io.varve.connector.task.Records.NOON;
import static io.varve.connector.task.Records.click;
import static io.varve.connector.task.Records.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

class DeadLetterQueueTest extends LocalLake {
    private static final SinkRecord WITHOUT_ID = record(CLICKS, 1, NOON, CLICK, new Struct(CLICK));
    private static final List<SinkRecord> RECORDS =
            List.of(click(CLICKS, 0, NOON, "a"), WITHOUT_ID, click(CLICKS, 2, NOON, "b"));

    @Test
    void aRecordThatIsReadAgainAfterALostCommitIsReportedOnce() {
        Map<String, String> config = untimed("errors.tolerance", "all", "commit.records", "2");
        try (RunningTask task = new RunningTask(config)) {
            task.put(RECORDS.subList(0, 2));
            RunningTask.write(config, RECORDS.subList(0, 1));
            task.put(RECORDS.subList(2, 3));
            task.pollUntil(() -> !task.seeks().isEmpty());

            task.put(RECORDS);
            task.commit();

            assertThat(task.deadLetters()).map(RunningTask.DeadLetter::record).containsExactly(WITHOUT_ID);
        }
        assertThat(counts()).isEqualTo("2|2");
    }

    @Test
    void aQueueThatIsDownFailsTheTaskAndARestartReportsTheRecord() {
        try (RunningTask task = new RunningTask(config("errors.tolerance", "all"))) {
            task.breakDeadLetterQueue();
            assertThatThrownBy(() -> {
                        task.put(RECORDS);
                        task.awaitPublished();
                    })
                    .hasMessageContainingAll("did not reach the dead letter queue", "restart the task");
            assertThat(task.acknowledged(CLICKS)).isLessThanOrEqualTo(1);
        }

        assertThat(RunningTask.write(config("errors.tolerance", "all"), RECORDS))
                .hasSize(1);
        assertThat(counts()).isEqualTo("2|2");
    }
}

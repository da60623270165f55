package io.varve.engines.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.engines.Plugin;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.sink.SinkRecord;

/** Trino rewrites the table {@code orders} between the sink's commits. */
final class Maintenance {
    private static final TopicPartition PARTITION = new TopicPartition(ConformanceTable.TOPIC, 0);

    private Maintenance() {}

    /**
     * @param connect gives a Trino that knows the table, once that exists
     * @param cleanUp the statement that removes all that the newest version does not need
     */
    static void assertExactlyOnce(Map<String, String> config, Supplier<Trino> connect, String cleanUp) {
        Trino trino;
        try (Plugin.Task task = new Plugin.Task(config, PARTITION)) {
            task.write(records(0, 2));
            task.write(records(2, 4));
            trino = connect.get();
            trino.run("ALTER TABLE orders EXECUTE optimize");
            assertThat(trino.run("SELECT DISTINCT \"$path\" FROM orders")).hasSize(1);
            task.write(records(4, 6));
            trino.run("DELETE FROM orders WHERE id IN (1, 4)");
            trino.run(cleanUp);
            task.write(records(6, 7));
        }
        // Trino's commit is now the last, and a connector of a new name reads the topic from its start.
        trino.run("ALTER TABLE orders EXECUTE optimize");
        trino.run(cleanUp);
        Map<String, String> renamed = new HashMap<>(config);
        renamed.put("name", "renamed");
        try (Plugin.Task task = new Plugin.Task(renamed, PARTITION)) {
            task.write(records(0, 9));
        }

        assertThat(trino.run("SELECT array_agg(id ORDER BY id) FROM orders")
                        .get(0)
                        .get(0))
                .isEqualTo(Cells.of(List.of(0, 2, 3, 5, 6, 7, 8)));
    }

    private static SinkRecord[] records(long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(offset -> new SinkRecord(
                        PARTITION.topic(),
                        0,
                        null,
                        null,
                        null,
                        Map.of("id", offset),
                        offset,
                        offset,
                        TimestampType.CREATE_TIME))
                .toArray(SinkRecord[]::new);
    }
}

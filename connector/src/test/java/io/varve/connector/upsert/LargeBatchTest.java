package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import io.varve.table.file.DataFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Batches whose rows wait on disk, and are not held in the heap. */
class LargeBatchTest {
    private static final int KEYS = 30_000;
    private static final String LARGE = "x".repeat(100);

    private final ChangeTopic topic = new ChangeTopic(1);
    private final Map<Long, String> expected = new HashMap<>();

    @TempDir
    Path folder;

    @Test
    void aLateChangeThatLacksAValueTakesItFromTheSameBatchAndEndsThatBatch() throws IOException {
        Random random = new Random(1);
        for (int n = 0; n < 120_000; n++) {
            send(random.nextInt(10) == 0 ? "d" : "u", random.nextInt(KEYS), LARGE + n);
        }
        send("u", KEYS, "kept");
        send("u", KEYS, null);
        send("u", KEYS + 1, "in the next batch");
        UpsertLake lake = new UpsertLake(folder, "delta");

        lake.write(topic.records(0));

        assertThat(lake.table(ChangeTopic.NAME).snapshot("").dataFiles())
                .extracting(DataFile::rows)
                .containsExactlyInAnyOrder(expected.size() - 1L, 1L);
        assertThat(lake.rows(ChangeTopic.NAME).stream()
                        .collect(Collectors.toMap(row -> row.get("id"), row -> row.get("large"))))
                .isEqualTo(expected);
    }

    private void send(String op, long id, String large) {
        long n = topic.records(0).size() + 1;
        topic.send(Change.of(op, id, n, large, new At(n, n)));
        if (op.equals("d")) {
            expected.remove(id);
        } else if (large != null) {
            expected.put(id, large);
        }
    }
}

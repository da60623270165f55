package io.varve.upsert.compact;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.table.file.DataFile;
import io.varve.table.file.DeletedRows;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompactionPolicyTest {
    private static final int ROW_BYTES = 80;

    private final CompactionPolicy policy = new CompactionPolicy(128 << 20, true);
    private final List<DataFile> shard = new ArrayList<>();
    private int names;

    private void add(long rows) {
        shard.add(new DataFile("shard/" + names++, 0, Instant.EPOCH).with(rows * ROW_BYTES, rows));
    }

    @ParameterizedTest
    @CsvSource({"1000, 100, 4", "2500000, 125000, 1.1", "2500000, 40000, 2", "12500000, 40000, 3"})
    void randomUpdatesLeaveFewFilesAndFewDeletedRowsForFewCopies(long keys, long batch, double mostCopiesAnUpdate) {
        for (long left = keys; left > 0; left -= 1_000_000) {
            add(Math.min(left, 1_000_000));
        }
        int batches = 600;
        long copied = 0;
        for (int i = 0; i < batches; i++) {
            shard.replaceAll(file -> file.withDeleted(new DeletedRows(
                    file.deleted().count() + Math.round(file.liveRows() * (double) batch / keys), List.of())));
            add(batch);
            for (List<DataFile> group : policy.groups(shard)) {
                long rows = group.stream().mapToLong(DataFile::liveRows).sum();
                shard.removeAll(group);
                add(rows);
                copied += rows;
            }
            assertThat(shard.size()).isLessThanOrEqualTo(32 + (int) (keys / 800_000));
            long deleted =
                    shard.stream().mapToLong(file -> file.deleted().count()).sum();
            assertThat(deleted).isLessThan(keys * 45 / 100 + 20_000);
        }
        assertThat(copied / (double) (batches * batch)).isLessThan(mostCopiesAnUpdate);
    }
}

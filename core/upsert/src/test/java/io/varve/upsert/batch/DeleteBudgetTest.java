package io.varve.upsert.batch;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.table.file.DataFile;
import io.varve.table.file.DeletedRows;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeleteBudgetTest {
    @ParameterizedTest
    @CsvSource({"0, 0, 0", "13, 250000, 3", "130, 100, 0", "130, 250000, 30", "1300, 250000, 60"})
    void onlyVeryManyDeletedRowsStretchTheInterval(int files, long deletedOfAMillion, long seconds) {
        DataFile file = new DataFile("f", 0, Instant.EPOCH)
                .with(1, 1_000_000)
                .withDeleted(new DeletedRows(deletedOfAMillion, List.of()));

        assertThat(DeleteBudget.interval(Collections.nCopies(files, file)).toSeconds())
                .isEqualTo(seconds);
    }
}

package io.varve.iceberg;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.table.RowDeletesContract;
import io.varve.table.file.DeletedRows;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Format version 2. */
class PositionDeletesContractTest extends RowDeletesContract {
    @Override
    protected String format() {
        return "iceberg";
    }

    @Test
    void aLargeDeleteFileIsKeptUntilTheLaterDeletesAreAThirdOfIt() {
        String file =
                loadFile(IntStream.range(0, 20_000).mapToObj(String::valueOf).toArray(String[]::new));
        land(table.commit(deleting(file, LongStream.range(0, 12_000).toArray())));
        List<String> large = deletedRows().handles();

        land(table.commit(deleting(file, 12_000)));
        land(table.commit(deleting(file, 5, 12_001)));

        assertThat(deletedRows().handles()).hasSize(2).containsAll(large);
        assertThat(deletedRows().count()).isEqualTo(12_002);
        assertThat(liveRows()).hasSize(7_998).first().isEqualTo("12002");

        land(table.commit(deleting(file, LongStream.range(12_002, 19_999).toArray())));

        assertThat(deletedRows().handles()).hasSize(1).doesNotContainAnyElementsOf(large);
        assertThat(liveRows()).containsExactly("19999");
    }

    private DeletedRows deletedRows() {
        return open(store).snapshot("").files().get(0).deleted();
    }
}

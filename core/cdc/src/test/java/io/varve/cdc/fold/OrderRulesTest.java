package io.varve.cdc.fold;

import static io.varve.cdc.SourcePositions.binlog;
import static io.varve.cdc.SourcePositions.mongoDb;
import static io.varve.cdc.SourcePositions.oracle;
import static io.varve.cdc.SourcePositions.postgres;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Small cases of the rules of order. */
class OrderRulesTest {
    private static final long SECOND = 1_798_000_999L;
    private static final long TIME = SECOND * 1000;
    private static final FoldOptions KEYED = new FoldOptions(List.of("id"), 2, FoldOptions.Order.KAFKA, true);
    private static final FoldOptions KEYLESS = new FoldOptions(List.of(), 1, FoldOptions.Order.KAFKA, false);

    private final List<ChangeEvent> events = new ArrayList<>();

    /** Positions are spelt out, since stored tables hold this text. */
    static Stream<Arguments> lowerButNew() {
        return Stream.of(
                Arguments.of("0000000001.0000000000986.0000000002", "0000000001.0000000000986.0000000000"),
                Arguments.of("00000000000000000110.00000000000000000105", "00000000000000000110.00000000000000000103"),
                Arguments.of("00000000000000000105.00000000000000000105", "00000000000000000103.00000000000000000103"),
                Arguments.of("1798000999.0000000500", "1798000999.0000000001"),
                Arguments.of("1798001000.0000000500", "1798000999.0000000001"),
                Arguments.of(
                        "00000027:00000758:0005.00000027:00000758:0004.0000000001",
                        "00000027:00000758:0005.00000027:00000758:0003.0000000001"),
                // Informix and Cassandra have the fields of SQL Server and of MySQL.
                Arguments.of("999.998.0000000000", "1001.1000.0000000000"),
                Arguments.of("0000000000.0000000009000.0000000000", "0000000000.0000000000020.0000000000"));
    }

    @ParameterizedTest
    @MethodSource("lowerButNew")
    void aPartThatCanGoBackwardsProvesNothing(String first, String second) {
        add(Operation.CREATE, 0, first, TIME + 1, "1|first|x");
        add(Operation.UPDATE, 0, second, TIME, "1|second|x");

        assertThat(fold(KEYED).rows()).containsExactly("1|second|x");
    }

    @Test
    void aRedeliveryIsSkippedAndCountedBeforeItEnds() {
        add(Operation.CREATE, 0, oracle(101, 100), TIME, "1|old|x");
        add(Operation.UPDATE, 0, oracle(110, 105), TIME, "1|new|x");
        add(Operation.CREATE, 0, oracle(101, 100), TIME, "1|old|x");

        assertThat(fold(KEYED).rows()).containsExactly("1|new|x");
        assertThat(fold(KEYED).redelivered).isEqualTo(1);
    }

    @Test
    void withNoKeyTheRestOfAnInterruptedCopyIsApplied() {
        for (int copied : new int[] {2, 3}) {
            add(Operation.CREATE, 0, postgres(1, 1), TIME, "1|before|x");
            for (int i = 0; i < copied; i++) {
                add(Operation.CREATE, 0, postgres(2, 2), TIME + 1, "2|copied|x");
            }
        }

        assertThat(fold(KEYLESS).rows()).containsExactly("1|before|x", "2|copied|x", "2|copied|x", "2|copied|x");
    }

    @Test
    void aTruncateWhoseFirstDeliveryWasLostStillRemovesWhatCameBeforeIt() {
        add(Operation.CREATE, 0, postgres(1, 1), TIME, "1|before|x");
        add(Operation.CREATE, 0, postgres(3, 3), TIME + 2, "2|after|x");
        add(Operation.TRUNCATE, 0, postgres(2, 2), TIME + 1, "||");

        assertThat(fold(KEYED).rows()).containsExactly("2|after|x");
    }

    @Test
    void aTruncateDoesNotRemoveChangesThatFollowAFailover() {
        add(Operation.CREATE, 1, binlog(9, 100, 0), TIME, "1|before|x");
        add(Operation.TRUNCATE, 0, binlog(9, 200, 0), TIME + 1000, "||");
        add(Operation.CREATE, 1, binlog(2, 100, 0), TIME + 9000, "3|after|x");

        assertThat(fold(KEYED).rows()).containsExactly("3|after|x");
    }

    @Test
    void changesOfOneRowThatNothingOrdersAreRefusedUntilASnapshot() {
        add(Operation.UPDATE, 1, binlog(1, 986, 1), TIME, "1|first|x");
        add(Operation.UPDATE, 0, binlog(1, 986, 0), TIME, "1|second|x");
        assertThatThrownBy(() -> fold(KEYED)).hasMessageContaining("different partitions. Have Debezium send a new");

        add(Operation.SNAPSHOT, 0, binlog(1, 2000, 0), TIME + 5000, "1|second|x");
        assertThat(fold(KEYED).rows()).containsExactly("1|second|x");
    }

    @Test
    void aPartialUpdateWithNoPatchIsRefusedUnlessALaterEventReplacesTheDocument() {
        add(Operation.CREATE, 0, mongoDb(SECOND, 1), TIME, "1||{}");
        add(Operation.UPDATE, 0, mongoDb(SECOND, 2), TIME, "1||");
        assertThatThrownBy(() -> fold(KEYED))
                .isInstanceOf(FoldException.class)
                .hasMessageContainingAll("at offset 1 of partition 0", "new snapshot");

        add(Operation.SNAPSHOT, 0, mongoDb(0, 0), TIME + 5000, "1||{\"a\": 1}");
        assertThat(fold(KEYED).rows()).containsExactly("1||{a=BsonInt32{value=1}}");
    }

    @Test
    void aSnapshotWhosePositionMovesKeepsItsFirstRows() {
        add(Operation.CREATE, 0, binlog(1, 100, 0), TIME - 5000, "9|gone|x");
        add(Operation.SNAPSHOT, 0, binlog(1, 490, 0), TIME, "1|early|x");
        add(Operation.SNAPSHOT, 1, binlog(1, 490, 0), TIME, "2|early|x");
        FoldedTable inSteps = fold(KEYED);
        add(Operation.SNAPSHOT, 0, binlog(1, 521, 0), TIME, "3|late|x");

        assertThat(fold(KEYED).rows()).containsExactly("1|early|x", "2|early|x", "3|late|x");
        assertThat(inSteps.add(events.subList(3, 4)).rows())
                .isEqualTo(fold(KEYED).rows());
    }

    private FoldedTable fold(FoldOptions options) {
        return new FoldedTable(options).add(events);
    }

    /** The row's first column is its key, and an empty last column is unchanged. */
    private void add(Operation op, int partition, String position, long time, String row) {
        BitSet unchanged = new BitSet();
        unchanged.set(TextRows.LARGE, row.endsWith("|"));
        events.add(new ChangeEvent(
                op,
                new Coordinates(partition, events.size(), position, time),
                new RowKey(TextRows.row(row.substring(0, 1))),
                null,
                unchanged,
                TextRows.row(row),
                null));
    }
}

package io.varve.upsert.batch;

import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowFold;
import io.varve.upsert.batch.MovedRows.Move;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.TableColumns;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.avro.Schema;

/**
 * Follows a batch's key changes. Each is a delete and a create, perhaps in different shards, and the create lacks the
 * row's large values. The delete hands the old row over as one of the {@link MovedRows}, and the create takes them from
 * there. A create that comes first must wait. It only ever waits for an earlier change, so no two shards wait for each
 * other.
 */
final class KeyHandover {
    /** A delete or a create, in the history of its key. */
    private record Half(KeyHistory history, ChangeEvent event) {
        boolean isDelete() {
            return event.op() == Operation.DELETE;
        }

        Move move() {
            return Move.of(isDelete() ? event.key() : Objects.requireNonNull(event.oldKey()), event.at());
        }
    }

    private final LiveRows table;
    private final MovedRows movedRows;
    private final RowFold fold;
    private final List<Half> open = new ArrayList<>();
    private final Set<ChangeEvent> waitingCreates = new LinkedHashSet<>();
    private final Map<KeyHistory, RowFold.Rows> storedRows = new HashMap<>();
    private final Map<Move, byte[]> known = new HashMap<>();
    private final Map<Move, byte[]> handedOver = new HashMap<>();

    KeyHandover(LiveRows table, MovedRows movedRows, RowFold fold) {
        this.table = table;
        this.movedRows = movedRows;
        this.fold = fold;
    }

    void add(ShardEvents shard, List<KeyHistory> histories) {
        for (KeyHistory history : histories) {
            for (ChangeEvent event : history.events()) {
                if (event.oldKey() != null && !event.unchanged().isEmpty()) {
                    open.add(new Half(history, event));
                    waitingCreates.add(event);
                } else if (shard.startsKeyChange(event) && mayLackValues(event)) {
                    open.add(new Half(history, event));
                }
            }
        }
    }

    /** MySQL and MongoDB send every value of a new row. */
    private static boolean mayLackValues(ChangeEvent event) {
        String position = event.at().position();
        return position == null || !SourcePositions.mayTie(position);
    }

    /** Completes the creates whose old rows are known, and returns the others. */
    Set<ChangeEvent> follow() {
        Schema schema = table.columns().schema();
        if (!waitingCreates.isEmpty()) {
            Set<Move> wanted = open.stream()
                    .filter(half -> !half.isDelete())
                    .map(Half::move)
                    .collect(Collectors.toSet());
            known.putAll(movedRows.read(wanted, schema));
        }
        readStoredRows(schema);
        open.sort(Comparator.<Half, String>comparing(half -> half.event().rank())
                .thenComparing(half -> !half.isDelete()));
        boolean progress = true;
        while (progress) {
            progress = open.removeIf(half -> half.isDelete() ? handOver(half) : takeOver(half));
        }
        if (!handedOver.isEmpty()) {
            movedRows.write(handedOver, schema);
        }
        return waitingCreates;
    }

    private void readStoredRows(Schema schema) {
        List<KeyHistory> deleted = open.stream()
                .filter(half -> half.isDelete() && !half.history().stored().isEmpty())
                .map(Half::history)
                .distinct()
                .sorted(Comparator.comparing(history -> history.stored().get(0), OldRowReader.FILE_ORDER))
                .toList();
        var matches = deleted.stream().map(history -> history.stored().get(0)).toList();
        try (OldRowReader reader = new OldRowReader(table, TableColumns.names(schema), matches)) {
            deleted.forEach(history -> storedRows.put(history, reader.next()));
        }
    }

    private boolean handOver(Half delete) {
        KeyHistory history = delete.history();
        int before = history.indexOf(delete.event());
        if (history.events().subList(0, before).stream().anyMatch(waitingCreates::contains)) {
            return false;
        }
        byte[] row = history.fold(fold, storedRows.getOrDefault(history, RowFold.Rows.NONE), before)
                .row();
        handedOver.merge(delete.move(), row, MovedRows::firstRow);
        known.merge(delete.move(), row, MovedRows::firstRow);
        return true;
    }

    private boolean takeOver(Half create) {
        byte[] row = known.get(create.move());
        if (row == null) {
            return false;
        } else if (row.length > 0) {
            create.history().carryOver(create.event(), row);
        }
        waitingCreates.remove(create.event());
        return true;
    }
}

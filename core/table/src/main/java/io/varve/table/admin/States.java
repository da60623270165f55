package io.varve.table.admin;

import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.util.List;

/** Reads that operator functions share. */
final class States {
    private States() {}

    static TableState of(Table table) {
        return table.state()
                .orElseThrow(() -> new TableException(table.store().url() + " is not a Varve table. Check the URL."));
    }

    /** The changes that the log still has, given its {@linkplain Table#oldestVersion oldest version}. */
    static List<TableChange> keptChanges(Table table, long oldest, TableState state) {
        return table.changes(Math.max(oldest - 1, -1), state.version());
    }
}

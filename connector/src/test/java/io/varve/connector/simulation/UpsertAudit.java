package io.varve.connector.simulation;

import io.varve.cdc.row.RowFields;
import io.varve.connector.simulation.SimulatedDatabase.Row;
import io.varve.table.Snapshot;
import io.varve.table.file.DataFile;
import io.varve.upsert.files.StoredRows;
import io.varve.upsert.files.TableColumns;
import io.varve.upsert.files.TableFiles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Reads the live rows of a simulated upsert table. */
final class UpsertAudit {
    private final TableFiles files;
    private final Map<String, List<Map.Entry<Long, Row>>> rowsByPath = new HashMap<>();

    UpsertAudit(TableFiles files) {
        this.files = files;
    }

    /** Fails if a key has two. */
    Map<Long, Row> liveRows() {
        Snapshot snapshot = files.table().snapshot("");
        Map<Long, Row> live = new TreeMap<>();
        for (DataFile file : snapshot.dataFiles()) {
            Roaring64NavigableMap deleted = files.table().deletedRows(file);
            List<Map.Entry<Long, Row>> rows = rowsByPath.computeIfAbsent(
                    file.path(), path -> read(file, snapshot.state().schema()));
            for (int i = 0; i < rows.size(); i++) {
                long key = rows.get(i).getKey();
                if (!deleted.contains(i) && live.put(key, rows.get(i).getValue()) != null) {
                    throw new AssertionError(
                            "Version " + snapshot.state().version() + " has the key " + key + " twice");
                }
            }
        }
        return live;
    }

    private List<Map.Entry<Long, Row>> read(DataFile file, Schema schema) {
        List<Map.Entry<Long, Row>> all = new ArrayList<>();
        RowFields fields = new RowFields(schema);
        try (StoredRows rows = files.read(file, schema, TableColumns.names(schema), schema)) {
            while (rows.next()) {
                fields.of(rows.row().toArray());
                all.add(Map.entry(fields.number(0, -1), new Row(fields.number(1, -1), fields.text(2))));
            }
        }
        return all;
    }
}

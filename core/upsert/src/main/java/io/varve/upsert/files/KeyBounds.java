package io.varve.upsert.files;

import io.varve.cdc.row.RowFields;
import io.varve.row.Columns;
import io.varve.row.type.ColumnStats;
import io.varve.table.file.DataFile;
import java.util.List;
import org.apache.avro.Schema;

/** The range of some keys' first column, if that is an integer. With serial keys it rules out most files. */
public final class KeyBounds {
    private final List<String> path;
    private boolean bounded;
    private long least = Long.MAX_VALUE;
    private long greatest = Long.MIN_VALUE;

    public KeyBounds(TableColumns columns) {
        if (columns.isKeyless()) {
            path = List.of();
        } else {
            Schema.Field first = columns.identity().getFields().get(0);
            path = List.of(Columns.name(first));
            bounded = Columns.logicalType(Columns.withoutNull(first.schema())).isEmpty();
        }
    }

    public void add(RowFields key) {
        if (bounded) {
            long value = key.number(0, Long.MIN_VALUE);
            bounded = value != Long.MIN_VALUE;
            least = Math.min(least, value);
            greatest = Math.max(greatest, value);
        }
    }

    boolean overlap(DataFile file) {
        for (ColumnStats column : file.stats()) {
            if (bounded && column.path().equals(path)) {
                return !(column.min() instanceof Number min && column.max() instanceof Number max)
                        || (min.longValue() <= greatest && max.longValue() >= least);
            }
        }
        return true;
    }
}

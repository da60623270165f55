package io.varve.connector.partition;

import io.varve.connector.row.value.ConnectTimes;
import io.varve.connector.row.value.TypedValue;
import io.varve.converter.json.JsonObject;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelFunction;
import io.varve.table.layout.LevelSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the columns that a directory would hide: readers take a directory's value over a file's of the same name. */
final class HiddenColumns {
    private static final Logger LOG = LoggerFactory.getLogger(HiddenColumns.class);
    private static final int SCHEMAS_KEPT = 8;

    private final Level[] levels;
    private final String table;
    private final boolean refuse;
    private final Set<Level> warnedOf = new HashSet<>();

    /** For each level that repeats a field of the key, the reader of that field. */
    private final @Nullable SourceReader[] keyFields;

    private final Schema[] harmless = new Schema[SCHEMAS_KEPT];
    private int oldest;

    HiddenColumns(List<Level> all, String table, boolean refuse) {
        this.levels = all.stream().filter(Level::hidesColumns).toArray(Level[]::new);
        this.table = table;
        this.refuse = refuse;
        this.keyFields = new SourceReader[levels.length];
        for (int i = 0; i < levels.length; i++) {
            if (levels[i].source().kind() == LevelSource.Kind.KEY && levels[i].showsValue()) {
                keyFields[i] = new SourceReader(levels[i].source());
            }
        }
    }

    void check(SinkRecord record) {
        if (record.value() instanceof Struct row) {
            checkStruct(row, record);
        } else if (record.value() instanceof Map<?, ?> row && mayHideKeyOf(row)) {
            for (Map.Entry<?, ?> column : row.entrySet()) {
                if (column.getKey() instanceof String name) {
                    int level = levelOver(name);
                    if (level >= 0) {
                        Object value = column.getValue();
                        checkClash(level, name, value instanceof TypedValue typed ? typed.value() : value, record);
                    }
                }
            }
        }
    }

    /** Going through the entries of a {@link JsonObject} would decode all of its values, so it is asked first. */
    private boolean mayHideKeyOf(Map<?, ?> row) {
        if (!(row instanceof JsonObject json)) {
            return levels.length > 0;
        }
        for (Level level : levels) {
            for (String key : json.keysLike(level.name())) {
                if (levelOver(key) >= 0) {
                    return true;
                }
            }
        }
        return false;
    }

    private void checkStruct(Struct row, SinkRecord record) {
        Schema schema = row.schema();
        for (Schema known : harmless) {
            if (known == schema) {
                return;
            }
        }
        boolean dependsOnValues = false;
        for (Field field : schema.fields()) {
            int level = levelOver(field.name());
            if (level >= 0 && !isDateOfItself(levels[level], field)) {
                checkClash(level, field.name(), row.getWithoutDefault(field.name()), record);
                dependsOnValues |= keyFields[level] != null;
            }
        }
        if (!dependsOnValues) {
            harmless[oldest] = schema;
            oldest = (oldest + 1) % SCHEMAS_KEPT;
        }
    }

    /** With {@code dt=date(dt)} on a column of dates, the directory shows the column's own value. */
    private static boolean isDateOfItself(Level level, Field field) {
        return level.function() == LevelFunction.DATE
                && level.source().equals(LevelSource.field(List.of(field.name())))
                && ConnectTimes.of(field.schema()) != null
                && String.valueOf(field.schema().name()).endsWith("Date");
    }

    /** The level that is named like the column and does not simply show it, or -1. */
    private int levelOver(String column) {
        for (int i = 0; i < levels.length; i++) {
            Level level = levels[i];
            if (level.name().equalsIgnoreCase(column)) {
                return level.isColumn() && level.source().path().get(0).equals(column) ? -1 : i;
            }
        }
        return -1;
    }

    private void checkClash(int index, String column, @Nullable Object value, SinkRecord record) {
        SourceReader keyField = keyFields[index];
        Level level = levels[index];
        if (warnedOf.contains(level)
                || (keyField != null && (value == null || Objects.deepEquals(value, keyField.read(record))))) {
            return;
        }
        String fault = "In table '" + table + "', the directory name '" + level.name() + "' (from " + level
                + ") would hide the column '" + column + "' from readers. Name the level differently in partition.by,"
                + " by writing NAME= before it, or rename the column";
        if (refuse) {
            throw new DataException(fault + ", or set on.hidden.column=warn.");
        }
        warnedOf.add(level);
        LOG.warn("{}.", fault);
    }
}

package io.varve.spark.data;

import io.varve.common.UserException;
import io.varve.row.type.ColumnType;
import io.varve.spark.codec.SparkTypes;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** The columns that a table's directories stand for, with the types that its layout gives them. */
public final class DirectoryColumns {
    private final Partitioning partitioning;
    private final Schema schema;
    private final StructType all;

    public DirectoryColumns(TableShape shape) {
        partitioning = shape.partitioning();
        schema = shape.schema();
        StructType columns = new StructType();
        for (Level level : partitioning.levels()) {
            // A hidden partition gives way to another column of its name.
            if (level.hidesColumns() || level.isColumn() || (level.isExact() && !isInRows(level.name()))) {
                Schema type = level.type(schema);
                boolean sparkLacksIt = SparkTypes.isTimeAsNumber(ColumnType.of(type));
                columns = columns.add(level.name(), sparkLacksIt ? DataTypes.StringType : SparkTypes.typeOf(type));
            }
        }
        all = columns;
    }

    /** A column for each named level, but for a hidden partition that is named like another column. */
    public StructType all() {
        return all;
    }

    /** Those that the rows do not hold themselves. */
    public List<StructField> notInRows() {
        return Arrays.stream(all.fields())
                .filter(level -> !isInRows(level.name()))
                .toList();
    }

    private boolean isInRows(String name) {
        return !RecordSchemas.fields(schema, name::equalsIgnoreCase).isEmpty();
    }

    /** A directory's values of {@link #all}. They are all NULL if the layout does not make such a directory. */
    public InternalRow of(String directory) {
        @Nullable Object[] row = new Object[all.size()];
        Map<String, @Nullable String> texts;
        Map<String, @Nullable Object> values;
        try {
            texts = partitioning.texts(directory);
            values = partitioning.values(directory, schema);
        } catch (UserException foreign) {
            return new GenericInternalRow(row);
        }
        for (int i = 0; i < row.length; i++) {
            StructField column = all.fields()[i];
            row[i] = column.dataType().equals(DataTypes.StringType)
                    ? UTF8String.fromString(texts.get(column.name()))
                    : CatalystTypeConverters.createToCatalystConverter(column.dataType())
                            .apply(values.get(column.name()));
        }
        return new GenericInternalRow(row);
    }
}

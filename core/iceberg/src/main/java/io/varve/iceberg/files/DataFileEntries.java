package io.varve.iceberg.files;

import io.varve.iceberg.io.Locations;
import io.varve.iceberg.partition.SpecDirectories;
import io.varve.iceberg.partition.TablePartitions;
import io.varve.row.type.ColumnStats;
import io.varve.table.TableException;
import io.varve.table.file.StagedFile;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DataFiles;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.Metrics;
import org.apache.iceberg.MetricsConfig;
import org.apache.iceberg.MetricsModes;
import org.apache.iceberg.PartitionField;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.types.Conversions;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;
import org.apache.iceberg.util.UnicodeUtil;
import org.jspecify.annotations.Nullable;

/** Describes Varve's files for a manifest, with the column metrics that the table's properties ask for. */
public final class DataFileEntries {
    private final TableMetadata table;
    private final MetricsConfig modes;

    /** The columns outside lists and maps, by their paths. */
    private final Map<List<String>, NestedField> columns = new HashMap<>();

    public DataFileEntries(TableMetadata table) {
        this.table = table;
        this.modes = MetricsConfig.from(table.properties(), table.schema(), table.sortOrder());
        index(table.schema().asStruct(), List.of());
    }

    private void index(Types.StructType struct, List<String> parents) {
        for (NestedField field : struct.fields()) {
            List<String> path = new ArrayList<>(parents);
            path.add(field.name());
            if (field.type().isStructType()) {
                index(field.type().asStructType(), path);
            } else if (field.type().isPrimitiveType()) {
                columns.put(path, field);
            }
        }
    }

    /** @throws TableException if the file's statistics show rows of another partition */
    public DataFile entryOf(StagedFile file, TablePartitions.Placement placement) {
        Map<Integer, Long> sizes = new HashMap<>();
        Map<Integer, Long> values = new HashMap<>();
        Map<Integer, Long> nulls = new HashMap<>();
        Map<Integer, Long> nans = new HashMap<>();
        Map<Integer, ByteBuffer> lower = new HashMap<>();
        Map<Integer, ByteBuffer> upper = new HashMap<>();
        for (ColumnStats stats : file.stats()) {
            NestedField column = columns.get(stats.path());
            if (column == null) {
                continue;
            }
            requireInPartition(file, placement, column, stats);
            // Varve's own columns are short, and their bounds serve its upserts and jobs.
            MetricsModes.MetricsMode mode =
                    column.name().startsWith("__") ? MetricsModes.Full.get() : modes.columnMode(column.fieldId());
            if (!(mode instanceof MetricsModes.None)) {
                int id = column.fieldId();
                values.put(id, file.rows());
                putIfKnown(sizes, id, stats.bytes());
                putIfKnown(nulls, id, stats.nulls());
                putIfKnown(nans, id, stats.nans());
            }
            if (mode instanceof MetricsModes.Full || mode instanceof MetricsModes.Truncate) {
                int length = mode instanceof MetricsModes.Truncate cut ? cut.length() : Integer.MAX_VALUE;
                Object min =
                        stats.min() instanceof String text ? UnicodeUtil.truncateStringMin(text, length) : stats.min();
                Object max =
                        stats.max() instanceof String text ? UnicodeUtil.truncateStringMax(text, length) : stats.max();
                putBound(lower, column, min);
                putBound(upper, column, max);
            }
        }
        return DataFiles.builder(placement.spec())
                .withPath(Locations.join(table.location(), file.path()))
                .withFormat(FileFormat.PARQUET)
                .withPartition(placement.partition())
                .withFileSizeInBytes(file.bytes())
                .withMetrics(new Metrics(file.rows(), sizes, values, nulls, nans, lower, upper))
                .build();
    }

    private static void putIfKnown(Map<Integer, Long> counts, int id, long count) {
        if (count != ColumnStats.UNKNOWN) {
            counts.put(id, count);
        }
    }

    private static void putBound(Map<Integer, ByteBuffer> bounds, NestedField column, @Nullable Object bound) {
        if (bound != null) {
            bounds.put(column.fieldId(), Conversions.toByteBuffer(column.type(), widened(bound, column.type())));
        }
    }

    /** Another writer may have widened the column since the file was written. */
    private static Object widened(Object bound, Type type) {
        if (bound instanceof Integer whole && type.typeId() == Type.TypeID.LONG) {
            return Long.valueOf(whole.longValue());
        } else if (bound instanceof Float real && type.typeId() == Type.TypeID.DOUBLE) {
            return Double.valueOf(real.doubleValue());
        }
        return bound;
    }

    /** Queries go by a file's partition and not by its rows, so a row in the wrong one would be missed in silence. */
    private void requireInPartition(
            StagedFile file, TablePartitions.Placement placement, NestedField column, ColumnStats stats) {
        List<PartitionField> fields = placement.spec().fields();
        for (int i = 0; i < fields.size(); i++) {
            PartitionField field = fields.get(i);
            if (field.sourceId() != column.fieldId() || field.transform().isVoid()) {
                continue;
            }
            Object value = placement.partition().get(i, Object.class);
            boolean fits = stats.nulls() == (value == null ? file.rows() : 0);
            Object min = stats.min();
            Object max = stats.max();
            // The bounds of text may be cut short, and are then no values of the column.
            if (fits && min != null && max != null && (min.equals(max) || !(min instanceof String))) {
                for (Object bound : List.of(min, max)) {
                    Object actual =
                            SpecDirectories.apply(field.transform(), column.type(), widened(bound, column.type()));
                    fits &= Objects.toString(actual).equals(Objects.toString(value));
                }
            }
            if (!fits) {
                throw new TableException(
                        "Some rows for the partition " + file.partition().directory() + " of "
                                + table.location() + " have another value in column '" + column.name()
                                + "', so they were not committed. Make sure that the field always has its column's type and a"
                                + " finite value, or that metadata.columns has the column if it is one of Kafka's.");
            }
        }
    }

    /** What a manifest's entry says of a file's columns. */
    public List<ColumnStats> statsOf(DataFile file) {
        List<ColumnStats> all = new ArrayList<>();
        Map<Integer, Long> nulls = Objects.requireNonNullElse(file.nullValueCounts(), Map.of());
        columns.forEach((path, column) -> {
            Long count = nulls.get(column.fieldId());
            if (count != null) {
                all.add(new ColumnStats(
                        path, count, bound(file.lowerBounds(), column), bound(file.upperBounds(), column)));
            }
        });
        return all;
    }

    private static @Nullable Object bound(@Nullable Map<Integer, ByteBuffer> bounds, NestedField column) {
        Object bound = bounds == null ? null : Conversions.fromByteBuffer(column.type(), bounds.get(column.fieldId()));
        if (bound instanceof CharSequence text) {
            return text.toString();
        }
        return bound instanceof Number || bound instanceof Boolean ? bound : null;
    }
}

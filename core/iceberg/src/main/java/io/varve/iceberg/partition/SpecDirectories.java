package io.varve.iceberg.partition;

import io.varve.common.UserException;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelFunction;
import io.varve.table.layout.Partitioning;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import org.apache.iceberg.PartitionData;
import org.apache.iceberg.PartitionField;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.StructLike;
import org.apache.iceberg.transforms.Transform;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.util.DateTimeUtil;
import org.jspecify.annotations.Nullable;

/** Turns the directories that Varve sorts rows into, into the partitions of one spec, and back. */
public final class SpecDirectories {
    /** Completes a year, a month, a day or an hour as it stands in a directory's name. */
    private static final String START_OF_TIME = "0001-01-01-00";

    private static final LocalDateTime EPOCH = LocalDateTime.ofEpochSecond(0, 0, ZoneOffset.UTC);

    private final PartitionSpec spec;
    private final Partitioning partitioning;

    /** The level that gives each field's value, and the field that gives each level's, by position in the spec. */
    private final Map<Integer, Level> levels = new HashMap<>();

    private final Map<Level, Integer> positions = new HashMap<>();

    private SpecDirectories(PartitionSpec spec, Partitioning partitioning) {
        this.spec = spec;
        this.partitioning = partitioning;
        for (Level level : partitioning.levels()) {
            Types.NestedField column = PartitionSpecs.columnOf(level, spec.schema());
            for (int i = 0; column != null && i < spec.fields().size(); i++) {
                PartitionField field = spec.fields().get(i);
                if (PartitionSpecs.matches(field, column, PartitionSpecs.transformOf(level))) {
                    levels.put(i, level);
                    positions.put(level, i);
                } else if (level.function().isTime()
                        && field.sourceId() == column.fieldId()
                        && field.transform().toString().matches("year|month|day")) {
                    // A spec may have a coarser unit beside the finest, which is the only one with a level.
                    levels.put(i, level);
                }
            }
        }
    }

    /** Empty if the levels do not decide each field of the spec. */
    public static Optional<SpecDirectories> of(PartitionSpec spec, Partitioning partitioning) {
        SpecDirectories directories = new SpecDirectories(spec, partitioning);
        long needed = spec.fields().stream()
                .filter(field -> !field.transform().isVoid())
                .count();
        return directories.levels.size() == needed ? Optional.of(directories) : Optional.empty();
    }

    /** With the spec's {@linkplain PartitionSpecs#levelsOf own levels}; empty if Varve cannot write to it. */
    public static Optional<SpecDirectories> of(PartitionSpec spec) {
        try {
            return of(spec, PartitionSpecs.levelsOf(spec));
        } catch (UserException unwritable) {
            return Optional.empty();
        }
    }

    public PartitionSpec spec() {
        return spec;
    }

    /** Empty if the directory is not of these levels. */
    public Optional<StructLike> partitionOf(String directory) {
        Map<String, @Nullable String> texts;
        try {
            texts = partitioning.texts(directory);
        } catch (UserException ofOtherLevels) {
            return Optional.empty();
        }
        PartitionData partition = new PartitionData(spec.partitionType());
        levels.forEach((position, level) -> {
            String text = texts.get(level.name());
            partition.set(position, text == null ? null : parse(text, level, position));
        });
        return Optional.of(partition);
    }

    /** A value that is not of its column's type is NULL, as it is in the column. */
    private @Nullable Object parse(String text, Level level, int position) {
        try {
            if (level.function().isTime()) {
                String hour = text + START_OF_TIME.substring(text.length());
                LocalDateTime start =
                        LocalDate.parse(hour.substring(0, 10)).atTime(Integer.parseInt(hour.substring(11)), 0);
                return apply(
                        spec.fields().get(position).transform(),
                        Types.TimestampType.withZone(),
                        DateTimeUtil.microsFromTimestamp(start));
            }
            Type type = typeAt(position);
            return switch (type.typeId()) {
                case INTEGER -> Integer.valueOf(text);
                case LONG -> Long.valueOf(text);
                case BOOLEAN -> text.matches("true|false") ? Boolean.valueOf(text) : null;
                case DECIMAL -> new BigDecimal(text).setScale(((Types.DecimalType) type).scale());
                case DATE -> DateTimeUtil.daysFromDate(LocalDate.parse(text));
                case TIMESTAMP ->
                    ((Types.TimestampType) type).shouldAdjustToUTC()
                            ? DateTimeUtil.microsFromInstant(Instant.parse(text).truncatedTo(ChronoUnit.MICROS))
                            : DateTimeUtil.microsFromTimestamp(
                                    LocalDateTime.parse(text.replace(' ', 'T')).truncatedTo(ChronoUnit.MICROS));
                default -> text;
            };
        } catch (NumberFormatException | DateTimeException | ArithmeticException ofAnotherType) {
            return null;
        }
    }

    /** @throws UserException if another engine has written a value that no directory's name can hold */
    public String directoryOf(StructLike partition) {
        StringJoiner path = new StringJoiner("/");
        for (Level level : partitioning.levels()) {
            Integer position = positions.get(level);
            Object value = position == null ? null : partition.get(position, Object.class);
            if (position == null || value == null) {
                path.add(level.directory(null));
            } else if (level.function().isTime()) {
                path.add(level.directory(
                        EPOCH.plus((Integer) value, level.timeUnit().orElseThrow())));
            } else if (level.function() == LevelFunction.BUCKET) {
                path.add(level.directoryOfBucket((Integer) value));
            } else {
                path.add(level.directory(plain(value, typeAt(position))));
            }
        }
        return path.toString();
    }

    private static Object plain(Object value, Type type) {
        if (type instanceof Types.TimestampType time) {
            LocalDateTime local = DateTimeUtil.timestampFromMicros((Long) value);
            return time.shouldAdjustToUTC() ? local.toInstant(ZoneOffset.UTC) : local;
        }
        return type instanceof Types.DateType ? DateTimeUtil.dateFromDays((Integer) value) : value;
    }

    private Type typeAt(int position) {
        return spec.partitionType().fields().get(position).type();
    }

    /** A transform's result for a value of a column, both as Iceberg holds them. */
    @SuppressWarnings("unchecked") // A spec does not keep its transforms' type parameters.
    public static Object apply(Transform<?, ?> transform, Type type, Object value) {
        return ((Transform<Object, ?>) transform).bind(type).apply(value);
    }
}

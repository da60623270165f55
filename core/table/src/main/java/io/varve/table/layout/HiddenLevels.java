package io.varve.table.layout;

import io.varve.common.UserException;
import io.varve.table.layout.LevelSource.Kind;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;

/** Rewrites levels as Iceberg's transforms, each of which is one level that reads one column. */
final class HiddenLevels {
    private static final Set<Kind> IN_COLUMNS = Set.of(Kind.FIELD, Kind.TIMESTAMP, Kind.TOPIC, Kind.PARTITION);

    /** The patterns that show a time down to a unit. They are those of Iceberg's own directories. */
    static final Map<String, ChronoUnit> PATTERNS = Map.of(
            "yyyy", ChronoUnit.YEARS,
            "yyyy-MM", ChronoUnit.MONTHS,
            "yyyy-MM-dd", ChronoUnit.DAYS,
            "yyyy-MM-dd-HH", ChronoUnit.HOURS);

    private static final Map<ChronoUnit, String> WORDS = Map.of(
            ChronoUnit.YEARS, "year", ChronoUnit.MONTHS, "month", ChronoUnit.DAYS, "day", ChronoUnit.HOURS, "hour");

    private HiddenLevels() {}

    /** @throws UserException naming what no transform can say */
    static List<Level> of(Partitioning partitioning) {
        if (partitioning.tombstoneDirectory().isPresent()) {
            throw new UserException("Iceberg has no directory for tombstones. Remove tombstones(...).");
        } else if (!partitioning.zone().equals(Partitioning.UTC)) {
            throw new UserException(
                    "Iceberg partitions time in UTC, not in " + partitioning.zone() + ". Set timezone=UTC.");
        }
        partitioning.levels().forEach(HiddenLevels::check);
        StringJoiner text = new StringJoiner(", ");
        for (Level level : partitioning.levels()) {
            List<Level> times = partitioning.levels().stream()
                    .filter(other -> other.function().isTime() && other.source().equals(level.source()))
                    .toList();
            if (!level.function().isTime()) {
                text.add(level.toString());
            } else if (level.equals(times.get(0))) {
                text.add(finest(times));
            }
        }
        return Partitioning.parse(text.toString(), Partitioning.UTC).levels().stream()
                .map(Level::exact)
                .toList();
    }

    private static void check(Level level) {
        if (!IN_COLUMNS.contains(level.source().kind())) {
            throw new UserException("Iceberg partitions by a row's columns, and " + level.source() + " is not a column."
                    + " Use a field, $timestamp, $topic or $partition, or copy it into the value with an SMT.");
        } else if (level.function() == LevelFunction.RAW
                || (level.function().isTime() && level.timeUnit().isEmpty())) {
            throw new UserException("Iceberg has no transform for " + level + ". Use a field itself, year, month, day"
                    + " (or date), hour, bucket or truncate.");
        }
    }

    /** Iceberg's hour also tells the day, so the time levels of one source become one. */
    private static String finest(List<Level> times) {
        Level first = times.get(0);
        ChronoUnit unit = times.stream()
                .flatMap(level -> level.timeUnit().stream())
                .min(Comparator.naturalOrder())
                .orElseThrow();
        boolean named = times.size() == 1 && !first.name().equals(Level.defaultName(first.function(), first.source()));
        String name = named ? first.name() : defaultName(first, unit);
        String pattern = PATTERNS.entrySet().stream()
                .filter(known -> known.getValue() == unit)
                .findAny()
                .orElseThrow()
                .getKey();
        return Partitioning.quoteName(name) + "=format('" + pattern + "', " + first.source() + ")";
    }

    private static String defaultName(Level level, ChronoUnit unit) {
        return level.source().lastName() + "_" + WORDS.get(unit);
    }

    /** One of these levels as users write it, such as {@code hour(at)}. */
    static String describe(Level level) {
        ChronoUnit unit = level.timeUnit().orElse(null);
        boolean named = unit != null && !level.name().equals(defaultName(level, unit));
        if (unit == null || (named && level.function() != LevelFunction.FORMAT)) {
            return level.toString();
        }
        return (named ? Partitioning.quoteName(level.name()) + "=" : "") + WORDS.get(unit) + "(" + level.source() + ")";
    }
}

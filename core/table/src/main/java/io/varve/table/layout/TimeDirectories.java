package io.varve.table.layout;

import io.varve.table.layout.TimePattern.Part;
import io.varve.table.offsets.Progress;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The directories that each stand for one stretch of time, and so can be complete.
 *
 * <p>They are those of the leading levels that read one source and count down from the year with no part left out. A
 * stretch is kept in wall-clock milliseconds. It ends, in real time, when the clock shows it for the last time.
 */
final class TimeDirectories {
    private static final long EMPTY_ONES_WITHIN = 7 * TimePattern.DAY;

    private final List<Level> levels = new ArrayList<>();
    /** For each of the levels, how many calendar parts are known by then. */
    private final List<Integer> partCounts = new ArrayList<>();

    private final ZoneId zone;

    private record Interval(long start, long end) {}

    TimeDirectories(List<Level> all, ZoneId zone) {
        this.zone = zone;
        Set<Part> parts = EnumSet.noneOf(Part.class);
        for (Level level : all) {
            if (!level.function().isTime() || !level.timeFormat().pattern().isReadable() || !followsOn(level)) {
                break;
            }
            parts.addAll(level.timeFormat().pattern().parts());
            if (!parts.containsAll(List.of(Part.values()).subList(0, parts.size()))) {
                break;
            }
            levels.add(level);
            partCounts.add(parts.size());
        }
        if (!levels.isEmpty() && partCounts.get(levels.size() - 1) == 0) {
            levels.clear();
        }
    }

    private boolean followsOn(Level level) {
        long step = level.timeFormat().step();
        return levels.stream()
                .allMatch(above -> above.source().equals(level.source())
                        && (above.timeFormat().step() == step
                                || (above.timeFormat().step() == 0 && above.granularityMillis() % step == 0)));
    }

    boolean exist() {
        return !levels.isEmpty();
    }

    long end(long time) {
        return realEnd(intervalAt(Level.wallClock(time, zone), levels.size()));
    }

    List<String> completeBetween(long from, long to, long now, Function<String, List<String>> subdirectories) {
        if (!Level.isInCalendar(to)
                || (Level.isInCalendar(from) && realEnd(firstEndingAfter(from)) > to)
                || from >= to) {
            return List.of();
        }
        long horizon = now - EMPTY_ONES_WITHIN;
        NavigableMap<Long, String> complete = new TreeMap<>();
        if (from < horizon) {
            new Search(from, to, subdirectories, complete).below("", 0, Map.of());
        }
        if (from == Progress.NONE && complete.isEmpty()) {
            return List.of();
        }
        long after = from == Progress.NONE ? realEnd(intervalAt(complete.firstKey(), levels.size())) : from;
        Interval interval = firstEndingAfter(Math.max(after, horizon));
        while (realEnd(interval) <= to) {
            if (!isSkippedByClock(interval)) {
                complete.put(interval.start(), path(interval.start(), levels.size()));
            }
            interval = intervalAt(interval.end(), levels.size());
        }
        return List.copyOf(complete.values());
    }

    /** The directories that exist and that ended at or before a time, oldest first. */
    List<String> endedBy(long time, Function<String, List<String>> subdirectories) {
        NavigableMap<Long, String> found = new TreeMap<>();
        if (Level.isInCalendar(time)) {
            new Search(Progress.NONE, time, subdirectories, found).below("", 0, Map.of());
        }
        return List.copyOf(found.values());
    }

    /** Looks through the directories that exist, and lists none that lies outside the range. */
    private final class Search {
        private final long from;
        private final long to;
        private final Function<String, List<String>> subdirectories;
        private final Map<Long, String> found;

        Search(long from, long to, Function<String, List<String>> subdirectories, Map<Long, String> found) {
            this.from = from;
            this.to = to;
            this.subdirectories = subdirectories;
            this.found = found;
        }

        void below(String parent, int depth, Map<Part, Integer> known) {
            Level level = levels.get(depth);
            for (String name : subdirectories.apply(parent)) {
                Optional<Map<Part, Integer>> read = name.startsWith(level.prefix())
                        ? level.timeFormat()
                                .pattern()
                                .read(name.substring(level.prefix().length()))
                        : Optional.empty();
                if (read.isPresent()) {
                    Map<Part, Integer> parts = new EnumMap<>(Part.class);
                    parts.putAll(known);
                    parts.putAll(read.get());
                    visit(parent.isEmpty() ? name : parent + "/" + name, depth + 1, parts);
                }
            }
        }

        private void visit(String path, int depth, Map<Part, Integer> parts) {
            if (parts.isEmpty()) {
                below(path, depth, parts);
                return;
            }
            Optional<Interval> interval = start(parts)
                    .map(start -> intervalAt(
                            ceil(start, levels.get(depth - 1).timeFormat().step()), depth))
                    .filter(s -> path(s.start(), depth).equals(path) && realEnd(s) > from);
            if (interval.isEmpty()) {
                return;
            }
            if (depth == levels.size()) {
                if (realEnd(interval.get()) <= to) {
                    found.put(interval.get().start(), path);
                }
            } else if (interval.get().start() < Level.wallClock(to, zone)) {
                below(path, depth, parts);
            }
        }
    }

    private static Optional<Long> start(Map<Part, Integer> parts) {
        try {
            return Optional.of(millis(LocalDateTime.of(
                    parts.getOrDefault(Part.YEAR, 1),
                    parts.getOrDefault(Part.MONTH, 1),
                    parts.getOrDefault(Part.DAY, 1),
                    parts.getOrDefault(Part.HOUR, 0),
                    parts.getOrDefault(Part.MINUTE, 0))));
        } catch (DateTimeException notOneOfOurs) {
            return Optional.empty();
        }
    }

    /** While the clock runs through a repeated hour for the first time, the stretches behind it have yet to end. */
    private Interval firstEndingAfter(long time) {
        Interval first = intervalAt(Level.wallClock(time, zone), levels.size());
        Interval before = intervalAt(first.start() - 1, levels.size());
        while (realEnd(before) > time) {
            first = before;
            before = intervalAt(first.start() - 1, levels.size());
        }
        return first;
    }

    @SuppressWarnings("EnumOrdinal") // The parts are declared from the year down.
    private Interval intervalAt(long wallClock, int depth) {
        long step = levels.get(depth - 1).timeFormat().step();
        LocalDateTime time = Level.dateTime(step == 0 ? wallClock : wallClock - Math.floorMod(wallClock, step));
        int parts = partCounts.get(depth - 1);
        LocalDateTime start = LocalDateTime.of(
                time.getYear(),
                parts > 1 ? time.getMonthValue() : 1,
                parts > 2 ? time.getDayOfMonth() : 1,
                parts > 3 ? time.getHour() : 0,
                parts > 4 ? time.getMinute() : 0);
        LocalDateTime end = switch (Part.values()[parts - 1]) {
            case YEAR -> start.plusYears(1);
            case MONTH -> start.plusMonths(1);
            case DAY -> start.plusDays(1);
            case HOUR -> start.plusHours(1);
            case MINUTE -> start.plusMinutes(1);
        };
        return new Interval(ceil(millis(start), step), ceil(millis(end), step));
    }

    private long realEnd(Interval interval) {
        LocalDateTime last = Level.dateTime(interval.end() - 1);
        ZoneOffsetTransition change = zone.getRules().getTransition(last);
        if (change != null && change.isGap()) {
            return change.getInstant().toEpochMilli();
        }
        ZoneOffset offset = change == null ? zone.getRules().getOffset(last) : change.getOffsetAfter();
        return interval.end() - 1000L * offset.getTotalSeconds();
    }

    private boolean isSkippedByClock(Interval interval) {
        ZoneOffsetTransition change = zone.getRules().getTransition(Level.dateTime(interval.start()));
        return change != null && change.isGap() && interval.end() <= millis(change.getDateTimeAfter());
    }

    private String path(long wallClock, int depth) {
        return levels.subList(0, depth).stream()
                .map(level -> level.directoryAt(wallClock))
                .collect(Collectors.joining("/"));
    }

    private static long ceil(long millis, long step) {
        return step == 0 ? millis : millis + Math.floorMod(-millis, step);
    }

    private static long millis(LocalDateTime time) {
        return time.toInstant(ZoneOffset.UTC).toEpochMilli();
    }
}

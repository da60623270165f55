package io.varve.table.layout;

import io.varve.common.UserException;
import io.varve.table.Layout;
import io.varve.table.file.PartitionValues;
import io.varve.table.layout.TimePattern.Part;
import io.varve.table.offsets.Progress;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneRulesProvider;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A table's directory levels and their time zone. It is immutable, and is serialised as its spelling. */
public final class Partitioning implements Serializable {
    /** The longest directory path: S3's 1,024 bytes for a key, less room for the table's prefix and a file's name. */
    public static final int MAX_PATH_BYTES = 640;

    static final ZoneId UTC = ZoneId.of("UTC");

    private static final int MAX_DIRECTORY_URL_BYTES = 940;
    private static final long serialVersionUID = 1;
    private static final Pattern PLAIN_NAME = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{N}_-]*");

    private final transient List<Level> levels;
    private final transient @Nullable String tombstones;
    private final transient ZoneId zone;
    private final transient TimeDirectories timeDirectories;

    Partitioning(List<Level> levels, @Nullable String tombstones, ZoneId zone) {
        this.levels = List.copyOf(levels);
        this.tombstones = tombstones;
        this.zone = levels.stream().anyMatch(level -> level.function().isTime()) ? zone : UTC;
        this.timeDirectories = new TimeDirectories(levels, zone);
    }

    public static Partitioning of(Layout layout) {
        return parse(layout.partitionBy(), layout.timezone());
    }

    /**
     * Reads {@code partition.by} and {@code timezone}.
     *
     * @throws UserException naming the place, the cause and the remedy
     */
    public static Partitioning parse(String text, String zone) {
        return PartitionByParser.parse(text, parseZone(zone));
    }

    public static Partitioning parse(String text, ZoneId zone) {
        return parse(text, zone.getId());
    }

    /**
     * Finds a zone in any letter case. All names for UTC give the same one.
     *
     * @throws UserException if there is no such zone
     */
    public static ZoneId parseZone(String text) {
        String typed = text.strip().replace(' ', '_');
        String id = ZoneRulesProvider.getAvailableZoneIds().stream()
                .filter(typed::equalsIgnoreCase)
                .findAny()
                .orElse(typed.toUpperCase(Locale.ROOT));
        try {
            ZoneId zone = ZoneId.of(id, Map.of("EST", "-05:00", "MST", "-07:00", "HST", "-10:00"));
            return zone.normalized().equals(ZoneOffset.UTC) ? UTC : zone;
        } catch (DateTimeException e) {
            throw new UserException(
                    "'" + text
                            + "' is not a time zone. Use UTC, a name such as Europe/Berlin, or an offset such as +05:30.",
                    e);
        }
    }

    /** The longest directory path for the table at a URL: {@link #MAX_PATH_BYTES}, unless the URL is very long. */
    public static int maxPathBytes(String tableUrl) {
        return Math.min(MAX_PATH_BYTES, MAX_DIRECTORY_URL_BYTES - tableUrl.getBytes(StandardCharsets.UTF_8).length);
    }

    /** Spells a field's or a level's name for {@code partition.by}. */
    public static String quoteName(String name) {
        return PLAIN_NAME.matcher(name).matches() ? name : "`" + name.replace("`", "``") + "`";
    }

    /** Spells a pattern, a locale or a directory for {@code partition.by}. */
    public static String quoteText(String text) {
        return text.contains("'") ? '"' + text.replace("\"", "\"\"") + '"' : "'" + text + "'";
    }

    /** The layout of a table with these directories, in its canonical spelling. */
    public Layout layout(String fileFormat) {
        return new Layout(fileFormat, toString(), zone.getId());
    }

    /**
     * These levels as a table with hidden partitioning has them: each is one of Iceberg's transforms, and is
     * {@linkplain Level#isExact exact}. Doing it again changes nothing.
     *
     * @throws UserException naming what no transform can say
     */
    public Partitioning hidden() {
        return new Partitioning(HiddenLevels.of(this), null, UTC);
    }

    /** Whether it has levels, and they come from {@link #hidden}. */
    public boolean isHidden() {
        return levels.stream().anyMatch(Level::isExact);
    }

    /** The levels, from the top down. */
    public List<Level> levels() {
        return levels;
    }

    public ZoneId zone() {
        return zone;
    }

    /** The one directory that takes all tombstones, if they are not partitioned like other rows. */
    public Optional<String> tombstoneDirectory() {
        return Optional.ofNullable(tombstones);
    }

    /** Whether every directory is {@code name=value} and at the same depth, as Delta and the catalogs need. */
    public boolean isHiveStyle() {
        return tombstones == null
                && levels.stream().noneMatch(level -> level.name().isEmpty());
    }

    /**
     * The directory of a row, relative to the table; empty if there are no levels.
     *
     * @param values gives each source's value, in the types that {@link Level} lists
     * @throws UserException if a value has no directory
     */
    public String directory(Function<LevelSource, @Nullable Object> values) {
        StringJoiner path = new StringJoiner("/");
        for (Level level : levels) {
            try {
                path.add(level.directory(values.apply(level.source())));
                checkLength(path.toString(), MAX_PATH_BYTES);
            } catch (UserException e) {
                throw new UserException("Cannot partition by " + level.source() + ": " + e.getMessage() + ".", e);
            }
        }
        return path.toString();
    }

    /**
     * Checks a path of {@link Level#directory} names.
     *
     * @throws UserException if it is longer than {@code maxBytes}
     */
    public static void checkLength(String path, int maxBytes) {
        int bytes = path.getBytes(StandardCharsets.UTF_8).length;
        if (bytes > maxBytes) {
            throw new UserException("it makes the directory's path " + bytes + " bytes long, and the limit is "
                    + maxBytes + "; partition by shorter fields or by bucket(N, field)");
        }
    }

    /**
     * The unescaped text of each named level of a directory, in order; null stands for NULL.
     *
     * @throws UserException if this is not a directory of this layout
     */
    public Map<String, @Nullable String> texts(String directory) {
        Map<String, @Nullable String> texts = new LinkedHashMap<>();
        boolean isTombstones = directory.equals(tombstones);
        String rest = directory.isEmpty() || isTombstones ? "" : directory + "/";
        for (int i = 0; i < levels.size(); i++) {
            Level level = levels.get(i);
            String text = null;
            if (!isTombstones) {
                int end = endOfLevel(rest, i);
                if (end < 0 || !rest.startsWith(level.prefix())) {
                    throw notOurs(directory);
                }
                text = level.text(rest.substring(level.prefix().length(), end));
                rest = rest.substring(end + 1);
            }
            if (!level.name().isEmpty()) {
                texts.put(level.name(), text);
            }
        }
        if (!rest.isEmpty()) {
            throw notOurs(directory);
        }
        return texts;
    }

    /** A raw value may hold slashes, so it runs up to the next level's name. */
    private int endOfLevel(String rest, int index) {
        if (levels.get(index).function() != LevelFunction.RAW) {
            return rest.indexOf('/');
        }
        return index + 1 == levels.size()
                ? rest.length() - 1
                : rest.indexOf("/" + levels.get(index + 1).prefix());
    }

    private UserException notOurs(String directory) {
        return new UserException("'" + directory + "' is not a directory of partition.by=" + this);
    }

    /**
     * The value of each named level of a directory, in order: of {@link Level#type}, in the classes that {@link Level}
     * lists.
     *
     * @throws UserException if this is not a directory of this layout
     */
    public Map<String, @Nullable Object> values(String directory, @Nullable Schema table) {
        Map<String, @Nullable String> texts = texts(directory);
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        for (Level level : levels) {
            String text = texts.get(level.name());
            if (!level.name().isEmpty()) {
                values.put(level.name(), text == null ? null : level.value(text, table));
            }
        }
        return values;
    }

    /**
     * The partition that a directory stands for. A value that is not of its column's type is NULL: the field had another
     * type in those rows, so its value went to another column.
     */
    public PartitionValues partition(String directory, @Nullable Schema table) {
        Map<String, @Nullable String> texts;
        try {
            texts = texts(directory);
        } catch (UserException ofAnotherLayout) {
            return PartitionValues.unknown(directory);
        }
        Map<String, @Nullable Object> values = new LinkedHashMap<>();
        for (Level level : levels) {
            if (!level.name().isEmpty()) {
                values.put(level.name(), level.valueOrNull(texts.get(level.name()), table));
            }
        }
        return new PartitionValues(directory, Collections.unmodifiableMap(values));
    }

    /** Whether the top levels cut time into stretches, so that a directory can be complete. */
    public boolean hasTimeDirectories() {
        return timeDirectories.exist();
    }

    /**
     * When the time directory that holds {@code time} ends. For a repeated hour that is the end of its second run.
     *
     * @return {@link Long#MAX_VALUE} if there is no such directory
     */
    public long directoryEnd(long time) {
        return hasTimeDirectories() && Level.isInCalendar(time) ? timeDirectories.end(time) : Long.MAX_VALUE;
    }

    /**
     * The time directories that end after {@code from} and at or before {@code to}, oldest first: those that exist, and
     * empty ones that ended within the last seven days. Nothing is listed unless the range reaches further back.
     *
     * @param from may be {@link Progress#NONE}; then empty directories count only after the first that exists
     * @param subdirectories lists the names in a directory, which is given relative to the table
     */
    public List<String> completeBetween(long from, long to, long now, Function<String, List<String>> subdirectories) {
        return hasTimeDirectories() ? timeDirectories.completeBetween(from, to, now, subdirectories) : List.of();
    }

    /** The levels that show a calendar part without the larger ones, so that they mix months or years. */
    public List<Level> levelsThatRepeat() {
        List<Level> repeating = new ArrayList<>();
        for (Level level : levels) {
            if (level.function().isTime()) {
                Set<Part> known = EnumSet.noneOf(Part.class);
                boolean readable = true;
                for (Level other : levels) {
                    if (other.function().isTime() && other.source().equals(level.source())) {
                        known.addAll(other.timeFormat().pattern().parts());
                        readable &= other.timeFormat().pattern().isReadable();
                    }
                }
                if (readable
                        && level.timeFormat().pattern().parts().stream()
                                .anyMatch(part -> !known.containsAll(EnumSet.range(Part.YEAR, part)))) {
                    repeating.add(level);
                }
            }
        }
        return repeating;
    }

    /** The value of {@code partition.by} to show to a user. Hidden levels are spelled as Iceberg's transforms. */
    public String describe() {
        return isHidden() ? levels.stream().map(HiddenLevels::describe).collect(Collectors.joining(", ")) : toString();
    }

    /** The canonical spelling of {@code partition.by}. */
    @Override
    public String toString() {
        StringJoiner text = new StringJoiner(", ");
        levels.forEach(level -> text.add(level.toString()));
        if (tombstones != null) {
            text.add("tombstones(" + quoteText(tombstones) + ")");
        }
        return text.toString();
    }

    private Object writeReplace() {
        return new SerializedForm(toString(), zone.getId(), isHidden());
    }

    private record SerializedForm(String text, String zone, boolean hidden) implements Serializable {
        private Object readResolve() {
            return hidden ? parse(text, zone).hidden() : parse(text, zone);
        }
    }
}

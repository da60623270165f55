package io.varve.table.layout;

import io.varve.common.UserException;
import io.varve.row.Columns;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * One level of a table's directories.
 *
 * <p>Values are plain Java: text, numbers, Boolean, BigDecimal, bytes, and java.time's Instant, LocalDateTime,
 * LocalDate and LocalTime. A time's directory depends only on what the zone's wall clock shows, so the repeated hour of
 * daylight saving is one directory. <em>Wall-clock milliseconds</em> count that reading from 1970-01-01T00:00.
 */
public final class Level {
    /** Readers and catalogs agree only on the years 1 to 9999. */
    static final long FIRST_TIME = LocalDate.of(1, 1, 1).toEpochDay() * TimePattern.DAY;

    static final long END_OF_TIME = LocalDate.of(10_000, 1, 1).toEpochDay() * TimePattern.DAY;

    private final String name;
    private final LevelFunction function;
    private final LevelSource source;

    /** The count of buckets, or the width of a truncation. */
    private final int parameter;

    private final @Nullable TimeFormat timeFormat;
    private final boolean exact;

    /**
     * How a time level prints its time.
     *
     * @param step the time is first floored to a multiple of so many milliseconds; 0 for not at all
     */
    record TimeFormat(TimePattern pattern, long step, String locale, ZoneId zone) {}

    Level(String name, LevelFunction function, LevelSource source, int parameter, @Nullable TimeFormat timeFormat) {
        this(name, function, source, parameter, timeFormat, false);
    }

    private Level(
            String name,
            LevelFunction function,
            LevelSource source,
            int parameter,
            @Nullable TimeFormat timeFormat,
            boolean exact) {
        this.name = name;
        this.function = function;
        this.source = source;
        this.parameter = parameter;
        this.timeFormat = timeFormat;
        this.exact = exact;
    }

    /** This level, for a table whose readers take a file's partition to be true of each of its rows. */
    Level exact() {
        return new Level(name, function, source, parameter, timeFormat, true);
    }

    /** Whether only NULL has NULL's directory. Empty text then has its own, and a time off the calendar has none. */
    public boolean isExact() {
        return exact;
    }

    /** Whether readers take its directory's value over that of a column of its name. Iceberg's readers never do. */
    public boolean hidesColumns() {
        return !name.isEmpty() && !exact;
    }

    /** The column that readers make of this level; empty for a pattern's bare directory, which is no column. */
    public String name() {
        return name;
    }

    public LevelFunction function() {
        return function;
    }

    public LevelSource source() {
        return source;
    }

    /** How many buckets a bucket level has; 0 for any other. */
    public int buckets() {
        return function == LevelFunction.BUCKET ? parameter : 0;
    }

    /** What a truncate level cuts to; 0 for any other. */
    public int width() {
        return function == LevelFunction.TRUNCATE ? parameter : 0;
    }

    /** The smallest unit that a time level shows, if that is a year, a month, a day or an hour. */
    public Optional<ChronoUnit> timeUnit() {
        return Optional.ofNullable(
                switch (function) {
                    case YEAR -> ChronoUnit.YEARS;
                    case MONTH -> ChronoUnit.MONTHS;
                    case DATE, DAY -> ChronoUnit.DAYS;
                    case HOUR -> ChronoUnit.HOURS;
                    case FORMAT ->
                        timeFormat().step() > 0
                                ? null
                                : HiddenLevels.PATTERNS.get(
                                        timeFormat().pattern().toString());
                    case IDENTITY, RAW, BUCKET, TRUNCATE, MINUTE -> null;
                });
    }

    /** Whether the directory holds the source's value itself, rather than something worked out from it. */
    public boolean showsValue() {
        return function == LevelFunction.IDENTITY || function == LevelFunction.RAW;
    }

    /** Whether the level only repeats the row's own top-level column of the same name, in any letter case. */
    public boolean isColumn() {
        return showsValue()
                && source.kind() == LevelSource.Kind.FIELD
                && source.path().size() == 1
                && source.lastName().equalsIgnoreCase(name);
    }

    /**
     * The directory for a value of this level's source. A time level also takes ISO text and epoch milliseconds.
     *
     * @throws UserException if the value has no directory; the message is a clause about "it", the value
     */
    public String directory(@Nullable Object value) {
        if (function == LevelFunction.RAW) {
            return named(DirectoryNames.raw(shortText(value)));
        } else if (value == null) {
            return nullDirectory();
        } else if (function == LevelFunction.IDENTITY || function == LevelFunction.TRUNCATE) {
            requireComparable(value);
            String text = shortText(function == LevelFunction.IDENTITY ? value : truncated(value));
            return named(exact && "".equals(text) ? "" : DirectoryNames.escape(text));
        } else if (function == LevelFunction.BUCKET) {
            return directoryOfBucket(bucket(value));
        } else if (value instanceof CharSequence text && text.toString().isBlank()) {
            return nullDirectory();
        }
        long wallClock = wallClock(value);
        if (exact && !isInCalendar(wallClock)) {
            throw offTheCalendar();
        }
        return directoryAt(wallClock);
    }

    /** The fault of an {@linkplain #isExact exact} time level's value that has no directory. */
    public static UserException offTheCalendar() {
        return new UserException("it is infinite, or lies outside the years 1 to 9999, and so has no partition;"
                + " replace such values with an SMT, or partition by another field");
    }

    /** As Iceberg truncates. */
    private Object truncated(Object value) {
        if (value instanceof CharSequence chars) {
            String text = chars.toString();
            return text.codePointCount(0, text.length()) <= parameter
                    ? text
                    : text.substring(0, text.offsetByCodePoints(0, parameter));
        } else if (value instanceof Long whole) {
            return whole - Math.floorMod(whole, parameter);
        } else if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
            int whole = ((Number) value).intValue();
            return whole - Math.floorMod(whole, parameter);
        }
        throw new UserException("it is neither text nor a whole number, which is what truncate takes");
    }

    /** A column may hold these as text or with another scale, and its partition would then be another. */
    private void requireComparable(Object value) {
        if (exact
                && (value instanceof LocalTime || (value instanceof BigDecimal && function == LevelFunction.BUCKET))) {
            throw new UserException("it is a time of day, or a decimal in a bucket; partition by another field");
        }
    }

    /** A bucket level's number for a value. */
    public int bucket(Object value) {
        requireComparable(value);
        return (BucketHash.of(value) & Integer.MAX_VALUE) % parameter;
    }

    public String directoryOfBucket(int bucket) {
        return named(Integer.toString(bucket));
    }

    /** A time level's directory for wall-clock milliseconds. A time outside the years 1 to 9999 counts as NULL. */
    public String directoryAt(long wallClock) {
        if (!isInCalendar(wallClock)) {
            return nullDirectory();
        }
        TimeFormat timeFormat = timeFormat();
        LocalDateTime time =
                dateTime(timeFormat.step() == 0 ? wallClock : wallClock - Math.floorMod(wallClock, timeFormat.step()));
        ZoneId zone = timeFormat.step() > 0 || timeFormat.pattern().printsZone() ? timeFormat.zone() : ZoneOffset.UTC;
        // Of a repeated hour's two offsets, this prefers the one that Joda-Time does.
        ZonedDateTime zoned =
                ZonedDateTime.ofLocal(time, zone, zone.getRules().getOffset(time.toInstant(ZoneOffset.UTC)));
        return named(timeFormat.pattern().print(zoned, new Locale(timeFormat.locale())));
    }

    /** A time level's directory stays the same between multiples of so many wall-clock milliseconds. */
    public long granularityMillis() {
        return timeFormat().step() > 0
                ? timeFormat().step()
                : timeFormat().pattern().granularityMillis();
    }

    /** Whether a time lies in the years 1 to 9999. */
    public static boolean isInCalendar(long millis) {
        return millis >= FIRST_TIME && millis < END_OF_TIME;
    }

    /**
     * Checks a bare number that is to be a time.
     *
     * @throws UserException if it is too large for milliseconds
     */
    public static long checkedEpochMillis(long number) {
        if (!isInCalendar(number)) {
            throw new UserException("as epoch milliseconds it lies outside the years 1 to 9999; if it counts"
                    + " micro- or nanoseconds, make it a timestamp(micros) or timestamp(nanos) in column.types");
        }
        return number;
    }

    /**
     * The type of this level's column, never a union: a date, an int, the type of the field that it shows, or text.
     *
     * @param table the table's schema, if it has one yet
     */
    public Schema type(@Nullable Schema table) {
        return switch (function) {
            case DATE -> LogicalTypes.date().addToSchema(Schema.create(Schema.Type.INT));
            case YEAR, MONTH, DAY, HOUR, MINUTE, BUCKET -> Schema.create(Schema.Type.INT);
            case FORMAT -> Schema.create(Schema.Type.STRING);
            case IDENTITY, RAW, TRUNCATE -> sourceType(table);
        };
    }

    private Schema sourceType(@Nullable Schema table) {
        if (source.kind() == LevelSource.Kind.PARTITION) {
            return Schema.create(Schema.Type.INT);
        }
        // A key's field that is named like a column of the row is that column.
        boolean inRow = source.kind() == LevelSource.Kind.FIELD
                || (source.kind() == LevelSource.Kind.KEY
                        && source.path().size() == 1
                        && source.lastName().equals(name));
        Schema type = inRow ? table : null;
        for (String field : source.path()) {
            type = type == null ? null : child(type, field);
        }
        return type == null ? Schema.create(Schema.Type.STRING) : type;
    }

    private static @Nullable Schema child(Schema parent, String name) {
        Schema child = parent.getType() == Schema.Type.MAP ? parent.getValueType() : null;
        if (parent.getType() == Schema.Type.RECORD) {
            child = Columns.find(parent, name).map(Schema.Field::schema).orElse(null);
        }
        if (child == null || !child.isUnion()) {
            return child;
        }
        var branches = child.getTypes().stream().filter(t -> !t.isNullable()).toList();
        return branches.size() == 1 ? branches.get(0) : null;
    }

    /** What stands before the value in a directory's name. */
    String prefix() {
        return name.isEmpty() ? "" : (name.equalsIgnoreCase("null") ? name : DirectoryNames.escape(name)) + "=";
    }

    /** The text of the value that follows the prefix. */
    @Nullable
    String text(String printed) {
        if (function == LevelFunction.RAW) {
            return printed.equals("null") ? null : DirectoryNames.unescape(printed);
        }
        return DirectoryNames.unescape(printed);
    }

    Object value(String text, @Nullable Schema table) {
        try {
            return ValueText.parse(text, type(table));
        } catch (NumberFormatException | DateTimeException e) {
            throw new UserException("'" + text + "' is not a value of " + this + ", of type " + type(table), e);
        }
    }

    @Nullable
    Object valueOrNull(@Nullable String text, @Nullable Schema table) {
        try {
            Object value = text == null ? null : value(text, table);
            return value instanceof Boolean && !value.toString().equals(text) ? null : value;
        } catch (UserException ofAnotherType) {
            return null;
        }
    }

    TimeFormat timeFormat() {
        return Objects.requireNonNull(timeFormat, "not a time level");
    }

    private long wallClock(Object value) {
        if (value instanceof CharSequence text) {
            TimeText time = new TimeText();
            time.read(text.toString());
            return time.isZoneless() && !source.utc()
                    ? time.millis()
                    : wallClock(time.millis(), timeFormat().zone());
        } else if (value instanceof LocalDate date) {
            return wallClock(date.atStartOfDay());
        } else if (value instanceof LocalDateTime time) {
            long millis = millis(time.toInstant(ZoneOffset.UTC));
            return source.utc() ? wallClock(millis, timeFormat().zone()) : millis;
        } else if (value instanceof Instant time) {
            return wallClock(millis(time), timeFormat().zone());
        } else if (value instanceof Number number && Double.isFinite(number.doubleValue())) {
            return wallClock(
                    checkedEpochMillis(number.longValue()), timeFormat().zone());
        }
        throw notATime();
    }

    /** The fault of a time level's value that is of another type. */
    public static UserException notATime() {
        return new UserException("it is not a date, a timestamp, ISO text or epoch milliseconds; name a field that is");
    }

    private static long millis(Instant time) {
        return Math.abs(time.getEpochSecond()) > END_OF_TIME ? Long.MAX_VALUE : time.toEpochMilli();
    }

    static long wallClock(long epochMillis, ZoneId zone) {
        if (!isInCalendar(epochMillis)) {
            return epochMillis;
        }
        return epochMillis
                + 1000L
                        * zone.getRules()
                                .getOffset(Instant.ofEpochMilli(epochMillis))
                                .getTotalSeconds();
    }

    static LocalDateTime dateTime(long wallClock) {
        return LocalDateTime.ofInstant(Instant.ofEpochMilli(wallClock), ZoneOffset.UTC);
    }

    private static @Nullable String shortText(@Nullable Object value) {
        String text = ValueText.print(value);
        if (text != null && text.length() > Partitioning.MAX_PATH_BYTES) {
            throw DirectoryNames.tooLong(text.length());
        }
        return text;
    }

    /** A bare directory that began with an underscore would be hidden from readers. */
    private String nullDirectory() {
        return name.isEmpty() ? "null" : named(DirectoryNames.NULL);
    }

    private String named(String printed) {
        return DirectoryNames.checked(prefix() + printed);
    }

    static String defaultName(LevelFunction function, LevelSource source) {
        return switch (function) {
            case IDENTITY, RAW -> source.lastName();
            case FORMAT -> "";
            default -> function.spelling();
        };
    }

    /** The level's canonical spelling in {@code partition.by}. */
    @Override
    public String toString() {
        String head = name.equals(defaultName(function, source)) ? "" : Partitioning.quoteName(name) + "=";
        return head
                + switch (function) {
                    case IDENTITY -> source.toString();
                    case BUCKET, TRUNCATE -> function.spelling() + "(" + parameter + ", " + source + ")";
                    case FORMAT -> "format(" + formatArguments() + source + ")";
                    default -> function.spelling() + "(" + source + ")";
                };
    }

    private String formatArguments() {
        TimeFormat timeFormat = timeFormat();
        return Partitioning.quoteText(timeFormat.pattern().toString()) + ", "
                + (timeFormat.step() == 0 ? "" : PartitionByParser.spellDuration(timeFormat.step()) + ", ")
                + (timeFormat.locale().equals(PartitionByParser.DEFAULT_LOCALE)
                        ? ""
                        : Partitioning.quoteText(timeFormat.locale()) + ", ");
    }
}

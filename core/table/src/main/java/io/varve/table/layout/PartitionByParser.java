package io.varve.table.layout;

import io.varve.common.ExpressionParser;
import io.varve.common.UserException;
import io.varve.table.layout.Level.TimeFormat;
import io.varve.table.layout.LevelSource.Kind;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the text of {@code partition.by}. */
final class PartitionByParser extends ExpressionParser {
    static final String DEFAULT_LOCALE = "en";

    private static final int MAX_LENGTH = 4096;
    private static final Pattern SPACE = Pattern.compile("[\\p{javaWhitespace}\\p{Z}]*+");
    private static final Pattern WORD = Pattern.compile("[^\\p{javaWhitespace}\\p{Z},()=.'\"`]++");
    private static final Pattern DURATION = Pattern.compile("(\\d{1,12})(ms|s|m|h|d)?", Pattern.CASE_INSENSITIVE);
    private static final List<Map.Entry<String, Long>> UNITS = List.of(
            Map.entry("d", TimePattern.DAY),
            Map.entry("h", TimePattern.HOUR),
            Map.entry("m", TimePattern.MINUTE),
            Map.entry("s", 1000L),
            Map.entry("ms", 1L));
    private static final Map<LevelFunction, String> PATTERNS = Map.of(
            LevelFunction.DATE, "yyyy-MM-dd",
            LevelFunction.YEAR, "yyyy",
            LevelFunction.MONTH, "MM",
            LevelFunction.DAY, "dd",
            LevelFunction.HOUR, "HH",
            LevelFunction.MINUTE, "mm");

    private final ZoneId zone;
    private final List<Level> levels = new ArrayList<>();
    private @Nullable String tombstones;

    private PartitionByParser(String text, ZoneId zone) {
        super(text, SPACE);
        this.zone = zone;
    }

    static Partitioning parse(String text, ZoneId zone) {
        if (text.length() > MAX_LENGTH) {
            throw new UserException("It is longer than " + MAX_LENGTH + " characters.");
        }
        return new PartitionByParser(text, zone).list();
    }

    private Partitioning list() {
        while (peek() != 0) {
            item();
            if (peek() != 0 && !take(',')) {
                throw fault("expected a comma; put a name with spaces or punctuation in `backticks`");
            }
        }
        Set<String> names = new HashSet<>();
        for (Level level : levels) {
            if (!level.name().isEmpty() && !names.add(level.name().toLowerCase(Locale.ROOT))) {
                throw new UserException("Two levels are named '" + level.name()
                        + "'. Give one of them another name, by writing NAME= before it.");
            }
            check(level);
        }
        return new Partitioning(levels, tombstones, zone);
    }

    private static void check(Level level) {
        String sample = level.directory(level.function().isTime() ? (Object) 0L : "x");
        // An upsert table's first level is the metadata column itself.
        boolean isThatColumn = level.name().equals("__kafka_partition")
                && level.function() == LevelFunction.IDENTITY
                && level.source().kind() == Kind.PARTITION;
        if (!DirectoryNames.isVisible(sample)
                || (level.name().toLowerCase(Locale.ROOT).startsWith("__kafka_") && !isThatColumn)) {
            throw new UserException("Readers would pass over a directory such as '" + sample
                    + "', or mistake it for a metadata column. Give it a name that starts with a letter.");
        }
    }

    private void item() {
        int start = at;
        String name = peek() == '$' ? null : String.join(".", path());
        if (name == null || !take('=')) {
            name = null;
            at = start;
        }
        String call = call();
        if (call == null) {
            plain(name, LevelFunction.IDENTITY, 0);
            return;
        }
        switch (call) {
            case "identity" -> plain(name, LevelFunction.IDENTITY, 0);
            case "raw" -> plain(name, LevelFunction.RAW, 0);
            case "bucket" -> plain(name, LevelFunction.BUCKET, count("bucket takes a count", "bucket(16, user_id)"));
            case "truncate" -> plain(name, LevelFunction.TRUNCATE, count("truncate takes a width", "truncate(2, zip)"));
            case "format" -> format(name);
            case "tombstones" -> tombstoneDirectory();
            case "date", "year", "month", "day", "hour", "minute" -> {
                LevelFunction function = LevelFunction.valueOf(call.toUpperCase(Locale.ROOT));
                TimePattern pattern = TimePattern.of(PATTERNS.getOrDefault(function, ""));
                TimeFormat timeFormat = new TimeFormat(pattern, 0, DEFAULT_LOCALE, zone);
                levels.add(new Level(name == null ? call : name, function, timeSource(), 0, timeFormat));
            }
            default ->
                throw fault("there is no function '" + call
                        + "'; use date, year, month, day, hour, minute, bucket, truncate, format or raw");
        }
        expect(')');
    }

    /** Takes {@code word(}, if that comes next. */
    private @Nullable String call() {
        int start = at;
        String word = isQuote(peek()) ? "" : bareWord();
        if (!word.isEmpty() && take('(')) {
            return word.toLowerCase(Locale.ROOT);
        }
        at = start;
        return null;
    }

    private void plain(@Nullable String name, LevelFunction function, int parameter) {
        LevelSource source = source();
        if (function != LevelFunction.BUCKET && (source.kind() == Kind.TIMESTAMP || source.kind() == Kind.NOW)) {
            throw fault(source + " alone would make a directory for each millisecond; write date(" + source + ")");
        }
        levels.add(new Level(
                name == null ? Level.defaultName(function, source) : name, function, source, parameter, null));
    }

    private int count(String rule, String example) {
        String count = bareWord();
        if (!count.matches("\\d{1,9}") || Integer.parseInt(count) == 0 || !take(',')) {
            throw fault(rule + " of at least 1 and then a source, as in " + example);
        }
        return Integer.parseInt(count);
    }

    private void tombstoneDirectory() {
        String directory = word();
        if (tombstones != null || !DirectoryNames.isVisible(directory)) {
            throw fault("tombstones takes one directory, whose name starts with a letter or a digit");
        }
        tombstones = DirectoryNames.checked(directory);
    }

    /** Reads {@code 'PATTERN', [DURATION,] ['LOCALE',] source}. */
    private void format(@Nullable String name) {
        if (!isQuote(peek())) {
            throw fault("format takes a quoted pattern and then a source, as in format('yyyy/MM/dd', $timestamp)");
        }
        List<TimePattern.Segment> segments = TimePattern.split(word(), zone);
        expect(',');
        long step = Character.isDigit(peek()) ? duration() : 0;
        String locale = DEFAULT_LOCALE;
        int start = at;
        if (isQuote(peek())) {
            String word = word();
            if (take(',')) {
                locale = word.toLowerCase(Locale.ROOT);
            } else {
                at = start;
            }
        }
        LevelSource source = timeSource();
        if (segments.isEmpty() || (name != null && !segments.get(0).name().isEmpty())) {
            throw fault("the pattern is empty, or names a directory that already has a name");
        }
        for (int i = 0; i < segments.size(); i++) {
            TimePattern.Segment segment = segments.get(i);
            String levelName = i == 0 && name != null ? name : segment.name();
            levels.add(simplest(levelName, new TimeFormat(segment.pattern(), step, locale, zone), source));
        }
    }

    /** Drops what makes no difference, so that two spellings of the same directories are one layout. */
    private Level simplest(String name, TimeFormat timeFormat, LevelSource source) {
        TimePattern pattern = timeFormat.pattern();
        boolean stepShows =
                timeFormat.step() > 0 && (pattern.granularityMillis() % timeFormat.step() != 0 || pattern.printsZone());
        String locale = pattern.printsWords() ? timeFormat.locale() : DEFAULT_LOCALE;
        LevelFunction function = PATTERNS.entrySet().stream()
                .filter(known ->
                        !name.isEmpty() && !stepShows && known.getValue().equals(pattern.toString()))
                .map(Map.Entry::getKey)
                .findAny()
                .orElse(LevelFunction.FORMAT);
        return new Level(
                name, function, source, 0, new TimeFormat(pattern, stepShows ? timeFormat.step() : 0, locale, zone));
    }

    private long duration() {
        Matcher duration = DURATION.matcher(bareWord());
        if (!duration.matches() || !take(',')) {
            throw fault("expected a duration such as 15m, 6h or 7d, and then a source");
        }
        String unit = duration.group(2) == null ? "ms" : duration.group(2);
        long unitMillis = UNITS.stream()
                .filter(known -> known.getKey().equalsIgnoreCase(unit))
                .mapToLong(Map.Entry::getValue)
                .sum();
        long count = Long.parseLong(duration.group(1));
        if (count == 0 || count > 3660 * TimePattern.DAY / unitMillis) {
            throw fault("the duration must lie between 1ms and 3660d");
        }
        return count * unitMillis;
    }

    static String spellDuration(long millis) {
        Map.Entry<String, Long> unit = UNITS.stream()
                .filter(known -> millis % known.getValue() == 0)
                .findFirst()
                .orElseThrow();
        return millis / unit.getValue() + unit.getKey();
    }

    private LevelSource timeSource() {
        String call = call();
        if (call != null && !call.equals("utc")) {
            throw fault("only utc(...) can stand inside a time function");
        }
        LevelSource source = source();
        if (source.kind() == Kind.TOPIC || source.kind() == Kind.PARTITION || source.kind() == Kind.SCHEMA) {
            throw fault(source + " is not a time; use $timestamp, $now or a field");
        }
        if (call == null) {
            return source;
        }
        expect(')');
        boolean matters =
                !zone.equals(Partitioning.UTC) && source.kind() != Kind.TIMESTAMP && source.kind() != Kind.NOW;
        return new LevelSource(source.kind(), source.path(), matters);
    }

    private LevelSource source() {
        if (peek() != '$') {
            return LevelSource.field(path());
        }
        String word = bareWord();
        for (Kind kind : Kind.values()) {
            if (kind != Kind.FIELD && word.equalsIgnoreCase("$" + kind.spelling())) {
                List<String> path = (kind == Kind.KEY || kind == Kind.HEADER) && take('.') ? path() : List.of();
                if (kind == Kind.HEADER && path.isEmpty()) {
                    throw fault("name the header, as in $header.tenant");
                }
                return new LevelSource(kind, kind == Kind.HEADER ? List.of(String.join(".", path)) : path, false);
            }
        }
        throw fault("there is no source '" + word + "'; use a field, $key.FIELD, $header.NAME, $timestamp, $now,"
                + " $topic, $partition or $schema");
    }

    private List<String> path() {
        List<String> path = new ArrayList<>();
        do {
            path.add(word());
        } while (take('.'));
        return path;
    }

    private String word() {
        String word = isQuote(peek()) ? quoted() : bareWord();
        if (word.isEmpty()) {
            throw fault("expected a name");
        }
        return word;
    }

    private String bareWord() {
        Matcher word = take(WORD);
        return word == null ? "" : word.group();
    }

    /** A quote character inside its own kind of quotes is written twice. */
    private String quoted() {
        char quote = text.charAt(at++);
        StringBuilder word = new StringBuilder();
        while (at < text.length()) {
            char c = text.charAt(at++);
            if (c == quote && (at == text.length() || text.charAt(at) != quote)) {
                return word.toString();
            }
            at += c == quote ? 1 : 0;
            word.append(c);
        }
        throw fault("a " + quote + " is not closed");
    }

    private static boolean isQuote(char c) {
        return c == '`' || c == '"' || c == '\'';
    }
}

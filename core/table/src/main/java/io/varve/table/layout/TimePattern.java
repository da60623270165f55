package io.varve.table.layout;

import io.varve.common.UserException;
import java.text.DateFormatSymbols;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.time.temporal.IsoFields;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TimeZone;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Prints a time as one directory name. The letters are Joda-Time's, which existing lakes were laid out with: unlike in
 * java.time, {@code YYYY} is the calendar year, and weeks are ISO's in every locale.
 */
final class TimePattern {
    static final long MINUTE = 60_000;
    static final long HOUR = 60 * MINUTE;
    static final long DAY = 24 * HOUR;

    private static final String LETTERS = "GCYxweEyDMdaKhHkmsSzZ";
    private static final Pattern NAME = Pattern.compile("([A-Za-z][\\w.-]*)=(.*)");

    /** The calendar parts that give a directory its place in time, the largest first. */
    enum Part {
        YEAR,
        MONTH,
        DAY,
        HOUR,
        MINUTE
    }

    /** Literal text, or a run of one pattern letter. */
    private record Token(String text, boolean literal) {
        char letter() {
            return literal ? '\'' : text.charAt(0);
        }

        Optional<Part> part() {
            return Optional.ofNullable(
                    switch (letter()) {
                        case 'y', 'Y' -> text.length() == 2 ? null : Part.YEAR;
                        case 'M' -> text.length() > 2 ? null : Part.MONTH;
                        case 'd' -> Part.DAY;
                        case 'H' -> Part.HOUR;
                        case 'm' -> Part.MINUTE;
                        default -> null;
                    });
        }
    }

    /** One directory of a pattern; the name is that of a leading {@code 'name'=}, or empty. */
    record Segment(String name, TimePattern pattern) {}

    private final List<Token> tokens;

    private TimePattern(List<Token> tokens) {
        this.tokens = List.copyOf(tokens);
    }

    static TimePattern of(String pattern) {
        return new TimePattern(tokenize(pattern, "UTC"));
    }

    /** Cuts a pattern at its slashes. Empty directories are left out, since HDFS and most readers have none. */
    static List<Segment> split(String pattern, ZoneId zone) {
        List<List<Token>> directories = new ArrayList<>();
        directories.add(new ArrayList<>());
        for (Token token : tokenize(pattern, zone.getId())) {
            String[] pieces = token.text().split("/", -1);
            for (int i = 0; i < pieces.length; i++) {
                if (i > 0) {
                    directories.add(new ArrayList<>());
                }
                add(directories.get(directories.size() - 1), pieces[i], token.literal());
            }
        }
        return directories.stream()
                .filter(tokens -> !tokens.isEmpty())
                .map(TimePattern::named)
                .toList();
    }

    private static Segment named(List<Token> tokens) {
        Matcher name = NAME.matcher(tokens.get(0).text());
        if (!tokens.get(0).literal()
                || !name.matches()
                || (tokens.size() == 1 && name.group(2).isEmpty())) {
            return new Segment("", new TimePattern(tokens));
        }
        List<Token> rest = new ArrayList<>();
        add(rest, name.group(2), true);
        rest.addAll(tokens.subList(1, tokens.size()));
        return new Segment(name.group(1), new TimePattern(rest));
    }

    private static List<Token> tokenize(String pattern, String zoneId) {
        List<Token> tokens = new ArrayList<>();
        boolean quoted = false;
        int i = 0;
        while (i < pattern.length()) {
            char c = pattern.charAt(i);
            int end = i + 1;
            if (pattern.startsWith("''", i)) {
                add(tokens, "'", true);
                end++;
            } else if (c == '\'') {
                quoted = !quoted;
            } else if (quoted || !isLetter(c)) {
                add(tokens, String.valueOf(c), true);
            } else if (LETTERS.indexOf(c) < 0) {
                throw new UserException("'" + c + "' is not a pattern letter; put plain text in single"
                        + " quotes, as in 'year'=yyyy/'month'=MM");
            } else {
                while (end < pattern.length() && pattern.charAt(end) == c) {
                    end++;
                }
                boolean isZoneId = c == 'Z' && end - i > 2;
                add(tokens, isZoneId ? zoneId : pattern.substring(i, end).replace('Y', 'y'), isZoneId);
            }
            i = end;
        }
        return tokens;
    }

    private static void add(List<Token> tokens, String text, boolean literal) {
        int last = tokens.size() - 1;
        if (literal && last >= 0 && tokens.get(last).literal()) {
            tokens.set(last, new Token(tokens.get(last).text() + text, true));
        } else if (!text.isEmpty()) {
            tokens.add(new Token(text, literal));
        }
    }

    private static boolean isLetter(int c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
    }

    String print(ZonedDateTime time, Locale locale) {
        StringBuilder name = new StringBuilder();
        for (Token token : tokens) {
            name.append(
                    token.literal()
                            ? token.text()
                            : print(token.letter(), token.text().length(), time, locale));
        }
        return name.toString();
    }

    private static String print(char letter, int width, ZonedDateTime time, Locale locale) {
        return switch (letter) {
            case 'y' -> year(time.getYear(), width);
            case 'x' -> year(time.get(IsoFields.WEEK_BASED_YEAR), width);
            case 'C' -> pad(time.getYear() / 100, width);
            case 'w' -> pad(time.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR), width);
            case 'e' -> pad(time.getDayOfWeek().getValue(), width);
            case 'D' -> pad(time.getDayOfYear(), width);
            case 'M' -> width <= 2 ? pad(time.getMonthValue(), width) : word(letter, width, time, locale);
            case 'd' -> pad(time.getDayOfMonth(), width);
            case 'K' -> pad(time.get(ChronoField.HOUR_OF_AMPM), width);
            case 'h' -> pad(time.get(ChronoField.CLOCK_HOUR_OF_AMPM), width);
            case 'H' -> pad(time.getHour(), width);
            case 'k' -> pad(time.get(ChronoField.CLOCK_HOUR_OF_DAY), width);
            case 'm' -> pad(time.getMinute(), width);
            case 's' -> pad(time.getSecond(), width);
            case 'S' -> (pad(time.get(ChronoField.MILLI_OF_SECOND), 3) + "0".repeat(width)).substring(0, width);
            case 'Z' -> time.getOffset().getId().replace("Z", "+00:00").replace(":", width == 1 ? "" : ":");
            default -> word(letter, width, time, locale);
        };
    }

    private static String word(char letter, int width, ZonedDateTime time, Locale locale) {
        DateFormatSymbols words = DateFormatSymbols.getInstance(locale);
        boolean full = width >= 4;
        return switch (letter) {
            case 'G' -> words.getEras()[1];
            case 'M' -> (full ? words.getMonths() : words.getShortMonths())[time.getMonthValue() - 1];
            case 'E' ->
                (full ? words.getWeekdays() : words.getShortWeekdays())
                        [time.getDayOfWeek().getValue() % 7 + 1];
            case 'a' -> words.getAmPmStrings()[time.getHour() / 12];
            default ->
                TimeZone.getTimeZone(time.getZone())
                        .getDisplayName(
                                time.getZone().getRules().isDaylightSavings(time.toInstant()),
                                full ? TimeZone.LONG : TimeZone.SHORT,
                                locale);
        };
    }

    private static String year(int year, int width) {
        return pad(width == 2 ? year % 100 : year, width);
    }

    private static String pad(int number, int width) {
        String digits = Integer.toString(number);
        return "0".repeat(Math.max(0, width - digits.length())) + digits;
    }

    /** The text stays the same for this many milliseconds, counted from midnight. */
    long granularityMillis() {
        long granularityMillis = DAY;
        for (Token token : tokens) {
            granularityMillis = Math.min(
                    granularityMillis,
                    switch (token.letter()) {
                        case 'a', 'K', 'h', 'H', 'k' -> HOUR;
                        case 'm', 'z', 'Z' -> MINUTE;
                        case 's' -> 1000;
                        case 'S' -> 1;
                        default -> DAY;
                    });
        }
        return granularityMillis;
    }

    boolean printsZone() {
        return tokens.stream().anyMatch(token -> token.letter() == 'z' || token.letter() == 'Z');
    }

    boolean printsWords() {
        return tokens.stream()
                .anyMatch(token -> "GEaz".indexOf(token.letter()) >= 0
                        || (token.letter() == 'M' && token.text().length() > 2));
    }

    /** Whether it holds nothing but literal text and the parts that {@link #read} knows. */
    boolean isReadable() {
        return tokens.stream().allMatch(token -> token.literal() || token.part().isPresent());
    }

    Set<Part> parts() {
        Set<Part> parts = EnumSet.noneOf(Part.class);
        tokens.forEach(token -> token.part().ifPresent(parts::add));
        return parts;
    }

    /** The calendar parts in a name; empty if this pattern does not print such names. */
    Optional<Map<Part, Integer>> read(String name) {
        StringBuilder regex = new StringBuilder();
        List<Part> groups = new ArrayList<>();
        for (Token token : tokens) {
            token.part().ifPresent(groups::add);
            int width = Math.min(9, token.text().length());
            int widest = Math.max(width, token.letter() == 'y' ? 4 : 2);
            regex.append(token.literal() ? Pattern.quote(token.text()) : "(\\d{" + width + "," + widest + "})");
        }
        Matcher matcher = Pattern.compile(regex.toString()).matcher(name);
        if (!matcher.matches()) {
            return Optional.empty();
        }
        Map<Part, Integer> parts = new EnumMap<>(Part.class);
        for (int i = 0; i < groups.size(); i++) {
            parts.put(groups.get(i), Integer.valueOf(matcher.group(i + 1)));
        }
        return Optional.of(parts);
    }

    /** The pattern's canonical spelling. */
    @Override
    public String toString() {
        StringBuilder text = new StringBuilder();
        for (Token token : tokens) {
            boolean quote = token.literal() && token.text().chars().anyMatch(TimePattern::isLetter);
            String body = token.text().replace("'", "''");
            text.append(quote ? "'" + body + "'" : body);
        }
        return text.toString();
    }
}

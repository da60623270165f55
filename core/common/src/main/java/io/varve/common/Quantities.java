package io.varve.common;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.function.ToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads counts, sizes, durations and booleans as people type them: in any letter case, with spaces around them,
 * underscores between digits, and a fraction if the result is whole ({@code 1.5GiB}). Units of size are powers of 1,024,
 * however they are spelt.
 */
public final class Quantities {
    private static final Pattern QUANTITY = Pattern.compile("([-+]?\\d{1,19}(?:\\.\\d{1,9})?)\\s*([a-z]*)");

    /** Longer than any setting needs, and short enough to add to any present time without overflow. */
    private static final long MAX_MILLIS = Duration.ofDays(1_000_000_000).toMillis();

    private Quantities() {}

    /**
     * The value of a numeric setting. Keys that end in {@code .bytes} or {@code .ms} also take a unit.
     *
     * @throws SettingException if it is not a whole number from {@code min} to {@code max}
     */
    public static long number(String key, String text, long min, long max) {
        ToLongFunction<String> units = unit -> 0;
        String hint = "";
        if (key.endsWith(".bytes")) {
            units = Quantities::bytesIn;
            hint = " It may have a unit, as in 128MiB.";
        } else if (key.endsWith(".ms")) {
            units = Quantities::millisIn;
            hint = " It may have a unit, as in 90s, 15m, 2h or 7d.";
        }
        return number(key, text, units, hint, min, max);
    }

    /** A positive number of bytes, for a key whose name does not end in {@code .bytes}. */
    public static long bytes(String key, String text) {
        return number(key, text, Quantities::bytesIn, " It may have a unit, as in 128MiB.", 1, Long.MAX_VALUE);
    }

    private static long number(String key, String text, ToLongFunction<String> units, String hint, long min, long max) {
        OptionalLong value = parse(text, units, min, max);
        if (value.isEmpty()) {
            String range = max == Long.MAX_VALUE ? "of at least " + min : "from " + min + " to " + max;
            throw new SettingException(key, "is '" + text.strip() + "'. Use a whole number " + range + "." + hint);
        }
        return value.getAsLong();
    }

    /**
     * The value of a boolean setting.
     *
     * @throws SettingException if it is neither true nor false
     */
    public static boolean flag(String key, String text) {
        return switch (text.strip().toLowerCase(Locale.ROOT)) {
            case "true" -> true;
            case "false" -> false;
            default -> throw new SettingException(key, "is '" + text.strip() + "'. Use true or false.");
        };
    }

    /**
     * A positive number of bytes, as a command's option gives it.
     *
     * @throws UserException if it is not one
     */
    public static long size(String text) {
        return parse(text, Quantities::bytesIn, 1, 1L << 50)
                .orElseThrow(() ->
                        new UserException("'" + text + "' is not a size. Use bytes, or a unit as in 512MiB or 10GiB."));
    }

    /**
     * A duration, as a command's option gives it. Only zero needs no unit.
     *
     * @throws UserException if it is not one
     */
    public static Duration duration(String text) {
        boolean hasUnit = text.chars().anyMatch(Character::isLetter);
        return Duration.ofMillis(parse(text, Quantities::millisIn, 0, hasUnit ? MAX_MILLIS : 0)
                .orElseThrow(() -> new UserException(
                        "'" + text + "' is not a duration. Use a number and a unit, as in 90s, 15m, 2h or 7d.")));
    }

    /** {@code units} gives the factor of a unit, or 0 if it is unknown. */
    private static OptionalLong parse(String text, ToLongFunction<String> units, long min, long max) {
        Matcher quantity =
                QUANTITY.matcher(text.strip().toLowerCase(Locale.ROOT).replace("_", ""));
        if (!quantity.matches()) {
            return OptionalLong.empty();
        }
        long factor = quantity.group(2).isEmpty() ? 1 : units.applyAsLong(quantity.group(2));
        BigDecimal number = new BigDecimal(quantity.group(1)).multiply(BigDecimal.valueOf(factor));
        boolean valid = factor > 0
                && number.stripTrailingZeros().scale() <= 0
                && number.compareTo(BigDecimal.valueOf(min)) >= 0
                && number.compareTo(BigDecimal.valueOf(max)) <= 0;
        return valid ? OptionalLong.of(number.longValue()) : OptionalLong.empty();
    }

    private static long bytesIn(String unit) {
        return unit.matches("b|[kmgt](i?b)?") ? 1L << (10 * "bkmgt".indexOf(unit.charAt(0))) : 0;
    }

    private static long millisIn(String unit) {
        return switch (unit) {
            case "ms" -> 1;
            case "s", "sec", "secs", "second", "seconds" -> 1000;
            case "m", "min", "mins", "minute", "minutes" -> 60_000;
            case "h", "hr", "hour", "hours" -> 3_600_000;
            case "d", "day", "days" -> 86_400_000;
            default -> 0;
        };
    }

    /** Such as "1 file" and "1,200 directories". */
    public static String count(long number, String noun) {
        String plural = noun.endsWith("ry") ? noun.substring(0, noun.length() - 1) + "ies" : noun + "s";
        return String.format(Locale.ROOT, "%,d %s", number, number == 1 ? noun : plural);
    }
}

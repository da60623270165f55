package io.varve.spark;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAccessor;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads durations, times and sizes as people type them. */
final class Arguments {
    private static final Pattern AMOUNT = Pattern.compile("(\\d{1,15})\\s*([a-z]*)");

    private Arguments() {}

    static Duration duration(String text) {
        Matcher amount = AMOUNT.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (amount.matches() && amount.group(1).length() <= 9) {
            long number = Long.parseLong(amount.group(1));
            ChronoUnit unit = switch (amount.group(2)) {
                case "ms" -> ChronoUnit.MILLIS;
                case "s", "sec", "secs", "second", "seconds" -> ChronoUnit.SECONDS;
                case "m", "min", "mins", "minute", "minutes" -> ChronoUnit.MINUTES;
                case "h", "hr", "hour", "hours" -> ChronoUnit.HOURS;
                case "d", "day", "days" -> ChronoUnit.DAYS;
                case "" -> number == 0 ? ChronoUnit.SECONDS : null;
                default -> null;
            };
            if (unit != null) {
                return Duration.of(number, unit);
            }
        }
        throw new TypeConversionException(
                "'" + text + "' is not a duration. Use a number and a unit, as in 90s, 15m, 2h or 7d.");
    }

    /** A time with no offset is in UTC. */
    static Instant instant(String text) {
        String typed = text.strip()
                .toUpperCase(Locale.ROOT)
                .replaceFirst("^(\\d{4}-\\d\\d-\\d\\d)\\s+", "$1T")
                .replaceFirst("\\s*UTC$", "Z");
        try {
            if (typed.matches("\\d{11,15}")) {
                return Instant.ofEpochMilli(Long.parseLong(typed));
            } else if (!typed.contains("T")) {
                return LocalDate.parse(typed).atStartOfDay().toInstant(ZoneOffset.UTC);
            }
            TemporalAccessor time =
                    DateTimeFormatter.ISO_DATE_TIME.parseBest(typed, ZonedDateTime::from, LocalDateTime::from);
            return time instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC) : Instant.from(time);
        } catch (DateTimeException e) {
            throw new TypeConversionException("'" + text + "' is not a time. Use 2026-12-25, 2026-12-25 09:30,"
                    + " 2026-12-25T09:30:00+01:00 or epoch milliseconds.");
        }
    }

    /** Units are powers of 1,024, however they are spelt. */
    static final class Size implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) {
            Matcher amount = AMOUNT.matcher(text.strip().toLowerCase(Locale.ROOT));
            if (amount.matches() && amount.group(2).matches("b?|[kmg](i?b)?")) {
                int shift = amount.group(2).isEmpty()
                        ? 0
                        : 10 * "bkmg".indexOf(amount.group(2).charAt(0));
                long number = Long.parseLong(amount.group(1));
                if (number > 0 && number <= 1L << (46 - shift)) {
                    return number << shift;
                }
            }
            throw new TypeConversionException(
                    "'" + text + "' is not a size. Use bytes, or a unit as in 512MiB or 10GiB.");
        }
    }
}

package io.varve.command;

import io.varve.common.Quantities;
import io.varve.common.UserException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.util.Locale;
import java.util.function.Function;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of options as people type them. */
public final class OptionValues {
    private OptionValues() {}

    /** A converter whose complaint picocli prints after the option's name. */
    static <T> ITypeConverter<T> converter(Function<String, T> parser) {
        return text -> {
            try {
                return parser.apply(text);
            } catch (UserException e) {
                throw new TypeConversionException(e.getMessage());
            }
        };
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
            throw new UserException("'" + text + "' is not a time. Use 2026-12-25, 2026-12-25 09:30,"
                    + " 2026-12-25T09:30:00+01:00 or epoch milliseconds.");
        }
    }

    /** For an option that is a number of bytes. */
    public static final class Size implements ITypeConverter<Long> {
        @Override
        public Long convert(String text) throws Exception {
            return converter(Quantities::size).convert(text);
        }
    }
}

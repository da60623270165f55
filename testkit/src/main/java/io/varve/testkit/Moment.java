package io.varve.testkit;

import java.time.LocalDate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A value that a file holds as a real date or timestamp. It counts microseconds, or days for a date. */
public record Moment(Kind kind, long count) {
    public enum Kind {
        DATE,
        LOCAL,
        INSTANT,
        INFINITE
    }

    private static final Pattern PRINTED = Pattern.compile("(\\d{4,6})-(\\d\\d)-(\\d\\d)( \\(BC\\))?"
            + "(?:[T ](\\d\\d):(\\d\\d):(\\d\\d)(?:\\.(\\d+))?(\\+00(?::00)?)?)?( BC)?");

    /** As Postgres, MariaDB and DuckDB print them in UTC; null for other text. */
    public static @Nullable Moment parse(String text) {
        if (text.equals("infinity") || text.equals("-infinity")) {
            return new Moment(Kind.INFINITE, text.equals("infinity") ? 1 : -1);
        }
        Matcher m = PRINTED.matcher(text);
        if (!m.matches() || text.startsWith("0000")) {
            return null;
        }
        int year = Integer.parseInt(m.group(1));
        year = m.group(4) != null || m.group(10) != null ? 1 - year : year;
        long days = LocalDate.of(year, Integer.parseInt(m.group(2)), Integer.parseInt(m.group(3)))
                .toEpochDay();
        if (m.group(5) == null) {
            return new Moment(Kind.DATE, days);
        }
        long seconds = ((days * 24 + Long.parseLong(m.group(5))) * 60 + Long.parseLong(m.group(6))) * 60
                + Long.parseLong(m.group(7));
        long micros = m.group(8) == null ? 0 : Long.parseLong((m.group(8) + "00000").substring(0, 6));
        return of(m.group(9) == null ? Kind.LOCAL : Kind.INSTANT, seconds * 1_000_000 + micros);
    }

    /** With the documented values of the infinities. */
    static Moment of(Kind kind, long count) {
        boolean infinite = Math.abs(Math.max(count, -Long.MAX_VALUE))
                        >= (kind == Kind.DATE ? Integer.MAX_VALUE : 9_223_372_022_400_000_000L)
                || (kind == Kind.INSTANT && Math.abs(count) == 2_251_799_740_800_000_000L);
        return infinite ? new Moment(Kind.INFINITE, Long.signum(count)) : new Moment(kind, count);
    }
}

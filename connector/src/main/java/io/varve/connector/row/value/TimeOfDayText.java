package io.varve.connector.row.value;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Times of day as text. Unlike java.time's, a database's may be {@code 24:00:00}, longer still, or negative. */
public final class TimeOfDayText {
    private static final long SECOND_NANOS = 1_000_000_000;
    private static final Pattern TIME = Pattern.compile("(-?)(\\d{1,4}):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d{1,9}))?)?Z?");

    private TimeOfDayText() {}

    /** Also takes {@code 24:00:00} and MySQL's {@code -838:59:59}. Empty text, which Debezium makes up, is midnight. */
    static long parse(String text) {
        if (text.isEmpty()) {
            return 0;
        }
        Matcher time = TIME.matcher(text);
        if (!time.matches()) {
            throw new BadValueException("'" + BadValueException.brief(text)
                    + "' is not a time such as 13:05:00. Correct it at the source.");
        }
        long seconds = Long.parseLong(time.group(2)) * 3600
                + Long.parseLong(time.group(3)) * 60
                + (time.group(4) == null ? 0 : Long.parseLong(time.group(4)));
        long nanos = time.group(5) == null ? 0 : Long.parseLong((time.group(5) + "00000000").substring(0, 9));
        return (time.group(1).isEmpty() ? 1 : -1) * (seconds * SECOND_NANOS + nanos);
    }

    /** {@code 13:05:00.123456}, with three more digits where they are not zero. */
    public static String format(long nanos) {
        long seconds = Math.abs(nanos / SECOND_NANOS);
        long fraction = Math.abs(nanos % SECOND_NANOS);
        StringBuilder text = new StringBuilder(nanos < 0 ? "-" : "");
        pad(text, seconds / 3600, 2).append(':');
        pad(text, seconds / 60 % 60, 2).append(':');
        pad(text, seconds % 60, 2).append('.');
        return (fraction % 1000 == 0 ? pad(text, fraction / 1000, 6) : pad(text, fraction, 9)).toString();
    }

    private static StringBuilder pad(StringBuilder text, long number, int width) {
        String digits = Long.toString(number);
        for (int i = digits.length(); i < width; i++) {
            text.append('0');
        }
        return text.append(digits);
    }
}

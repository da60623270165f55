package io.varve.connector.row;

import java.time.LocalDate;
import java.time.Month;
import java.time.Year;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The text forms of Debezium's times, to the last digit, where java.time is too slow or too strict. */
final class DebeziumText {
    /** No time: the text needs a full parser. */
    static final long UNUSUAL = Long.MIN_VALUE;

    private static final long SECOND_NANOS = 1_000_000_000;
    private static final Pattern TIME = Pattern.compile("(-?)(\\d{1,4}):(\\d\\d)(?::(\\d\\d)(?:\\.(\\d{1,9}))?)?Z?");
    private static final int WHOLE_SECONDS = "2024-02-29T13:14:15".length();

    private DebeziumText() {}

    /** Reads {@code 2024-02-29T13:14:15.123456Z}, with up to six decimals, as nearly all of Debezium's text is. */
    static long utcMicros(String text) {
        int zone = text.length() - 1;
        int decimals = Math.max(0, zone - WHOLE_SECONDS - 1);
        if (zone < WHOLE_SECONDS
                || decimals > 6
                || text.charAt(zone) != 'Z'
                || (zone > WHOLE_SECONDS && text.charAt(WHOLE_SECONDS) != '.')
                || text.charAt(4) != '-'
                || text.charAt(7) != '-'
                || text.charAt(10) != 'T'
                || text.charAt(13) != ':'
                || text.charAt(16) != ':') {
            return UNUSUAL;
        }
        int year = digits(text, 0, 4);
        int month = digits(text, 5, 2);
        int day = digits(text, 8, 2);
        int hour = digits(text, 11, 2);
        int minute = digits(text, 14, 2);
        int second = digits(text, 17, 2);
        int micros = digits(text, WHOLE_SECONDS + 1, decimals);
        if ((year | hour | minute | second | micros) < 0 || hour > 23 || minute > 59 || second > 59) {
            return UNUSUAL;
        }
        if (month < 1 || month > 12 || day < 1 || day > Month.of(month).length(Year.isLeap(year))) {
            return UNUSUAL;
        }
        for (int i = decimals; i < 6; i++) {
            micros *= 10;
        }
        long days = LocalDate.of(year, month, day).toEpochDay();
        return (((days * 24 + hour) * 60 + minute) * 60 + second) * 1_000_000 + micros;
    }

    /** Also takes {@code 24:00:00} and MySQL's {@code -838:59:59}. Empty text, which Debezium makes up, is midnight. */
    static long nanosOfDay(String text) {
        if (text.isEmpty()) {
            return 0;
        }
        Matcher time = TIME.matcher(text);
        if (!time.matches()) {
            throw new Unwritable(
                    "'" + Unwritable.brief(text) + "' is not a time such as 13:05:00. Mend it at the source.");
        }
        long seconds = Long.parseLong(time.group(2)) * 3600
                + Long.parseLong(time.group(3)) * 60
                + (time.group(4) == null ? 0 : Long.parseLong(time.group(4)));
        long nanos = time.group(5) == null ? 0 : Long.parseLong((time.group(5) + "00000000").substring(0, 9));
        return (time.group(1).isEmpty() ? 1 : -1) * (seconds * SECOND_NANOS + nanos);
    }

    /** {@code 13:05:00.123456}, with three more digits where they are not zero. */
    static String timeOfDay(long nanos) {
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

    private static int digits(String text, int start, int count) {
        int number = 0;
        for (int i = start; i < start + count; i++) {
            int digit = text.charAt(i) - '0';
            if (digit < 0 || digit > 9) {
                return -1;
            }
            number = number * 10 + digit;
        }
        return number;
    }
}

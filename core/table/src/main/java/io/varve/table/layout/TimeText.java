package io.varve.table.layout;

import io.varve.common.UserException;
import java.time.Month;
import java.time.Year;

/**
 * Reads a time as people write it, with no allocation. One thread may use it again and again.
 *
 * <p>It takes ISO 8601 dates and times, extended or basic, with {@code T} or a space between the two, slashes in the
 * date, any fraction, and an offset, {@code Z}, {@code UTC} or {@code GMT}; and digits, as epoch milliseconds.
 */
public final class TimeText {
    /** Stands for infinity and for years past 9999: a time that has no directory and cannot overflow. */
    private static final long FAR = Long.MAX_VALUE / 4;

    private String text = "";
    private int at;
    private long millis;
    private boolean zoneless;
    private int nanosOfMilli;
    private long offsetMillis;

    /**
     * Reads a time into {@link #millis} and {@link #isZoneless}.
     *
     * @throws UserException if it is none
     */
    public void read(String value) {
        text = value.strip();
        at = 0;
        zoneless = false;
        nanosOfMilli = 0;
        offsetMillis = 0;
        boolean negative = skip('-');
        boolean signed = negative || skip('+');
        int digits = digitsAhead();
        if (digits == 0 && text.length() == at + 8 && skipWord("infinity")) {
            millis = negative ? -FAR : FAR;
        } else if (digits > 0 && at + digits == text.length() && (signed || digits != 8)) {
            millis = Level.checkedEpochMillis(digits > 18 ? FAR : (negative ? -1 : 1) * number(digits));
        } else {
            readDateAndTime(negative, digits);
        }
    }

    /** Epoch milliseconds; for a time with no zone, as if it were in UTC. */
    public long millis() {
        return millis;
    }

    /** The digits of the fraction that {@link #millis} cannot hold. */
    public int nanosOfMilli() {
        return nanosOfMilli;
    }

    /** What to add to {@link #millis} to get the time as it was written. */
    public long offsetMillis() {
        return offsetMillis;
    }

    /** Whether the time was an infinity or outside the years 1 to 9999, so that {@link #millis} has only its sign. */
    public boolean isFar() {
        return Math.abs(millis) == FAR;
    }

    public boolean isZoneless() {
        return zoneless;
    }

    private void readDateAndTime(boolean negative, int digits) {
        boolean basic = digits == 8 && !isAt(at + 8, '-');
        if (digits < 4 || digits > 9) {
            throw unreadable();
        }
        long year = (negative ? -1 : 1) * number(basic ? 4 : digits);
        int month = basic ? (int) number(2) : datePart();
        int day = basic ? (int) number(2) : datePart();
        if (month < 1 || month > 12 || day < 1 || day > Month.of(month).length(Year.isLeap(year))) {
            throw unreadable();
        }
        boolean hasTime = skip('T') || skip('t') || skip(' ');
        long time = hasTime ? timeOfDay() : 0;
        zoneless = !hasTime || at == text.length();
        long offset = at == text.length() ? 0 : offset();
        if (at < text.length()) {
            throw unreadable();
        }
        if (year < 1 || year > 9999) {
            millis = year < 1 ? -FAR : FAR;
        } else {
            offsetMillis = hasTime ? offset : 0;
            millis = epochDay((int) year, month, day) * TimePattern.DAY + time - offsetMillis;
        }
    }

    private int datePart() {
        if (!skip('-') && !skip('/')) {
            throw unreadable();
        }
        return (int) number(digitsAhead() == 1 ? 1 : 2);
    }

    private long timeOfDay() {
        long hour = number(digitsAhead() == 1 ? 1 : 2);
        long minute = skip(':') || digitsAhead() > 0 ? number(2) : 0;
        long second = skip(':') || digitsAhead() > 0 ? number(2) : 0;
        long fraction = 0;
        if (skip('.') || skip(',')) {
            int digits = digitsAhead();
            for (int i = 0; i < 9; i++) {
                fraction = fraction * 10 + (i < digits ? text.charAt(at + i) - '0' : 0);
            }
            nanosOfMilli = (int) (fraction % 1_000_000);
            fraction /= 1_000_000;
            at += digits;
        }
        // A leap second belongs to the minute that it ends.
        long time = ((hour * 60 + minute) * 60 + Math.min(second, 59)) * 1000 + fraction;
        if (minute > 59 || second > 60 || time > TimePattern.DAY) {
            throw unreadable();
        }
        return time;
    }

    private long offset() {
        skip(' ');
        boolean named = skip('Z') || skip('z') || skipWord("UTC") || skipWord("GMT");
        long offset = 0;
        boolean negative = skip('-');
        if (negative || skip('+')) {
            long hours = number(digitsAhead() == 1 ? 1 : 2);
            long minutes = skip(':') || digitsAhead() > 0 ? number(2) : 0;
            long seconds = skip(':') ? number(2) : 0;
            if (hours > 18 || minutes > 59 || seconds > 59) {
                throw unreadable();
            }
            offset = (negative ? -1000 : 1000) * ((hours * 60 + minutes) * 60 + seconds);
        } else if (!named) {
            throw unreadable();
        }
        // Java and Go print the zone's name after the offset, which has already said it all.
        if ((isAt(at, '[') && text.endsWith("]")) || (isAt(at, ' ') && isZoneAbbreviation(at + 1))) {
            at = text.length();
        }
        return offset;
    }

    private boolean isZoneAbbreviation(int from) {
        int length = text.length() - from;
        return length >= 3 && length <= 5 && text.chars().skip(from).allMatch(Character::isUpperCase);
    }

    private static long epochDay(int year, int month, int day) {
        int before = year - 1;
        long daysBefore = 365L * before + before / 4 - before / 100 + before / 400;
        return daysBefore + Month.of(month).firstDayOfYear(Year.isLeap(year)) + day - 2 - 719_162;
    }

    private long number(int digits) {
        long value = 0;
        for (int i = 0; i < digits; i++) {
            if (!isDigit(at)) {
                throw unreadable();
            }
            value = value * 10 + (text.charAt(at++) - '0');
        }
        return value;
    }

    private int digitsAhead() {
        int end = at;
        while (isDigit(end)) {
            end++;
        }
        return end - at;
    }

    private boolean isDigit(int index) {
        return index < text.length() && text.charAt(index) >= '0' && text.charAt(index) <= '9';
    }

    private boolean isAt(int index, char c) {
        return index < text.length() && text.charAt(index) == c;
    }

    private boolean skip(char c) {
        boolean found = isAt(at, c);
        at += found ? 1 : 0;
        return found;
    }

    private boolean skipWord(String word) {
        boolean found = text.regionMatches(true, at, word, 0, word.length());
        at += found ? word.length() : 0;
        return found;
    }

    /** The text is not quoted: a field that was named by mistake may hold anything. */
    private static UserException unreadable() {
        return new UserException("its text is not a time that starts with the year, such as 2026-12-25 or"
                + " 2026-12-25T13:05:00Z; convert it first, for instance with the TimestampConverter SMT");
    }
}

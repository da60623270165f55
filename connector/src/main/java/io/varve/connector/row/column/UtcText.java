package io.varve.connector.row.column;

import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Bytes;
import io.varve.row.binary.Digits;
import java.time.LocalDate;
import java.time.Month;
import java.time.Year;

/** Writes as microseconds a time that is text in the form that Debezium sends, {@code 2026-12-25T13:05:00.123456Z}. */
final class UtcText implements Copier {
    private static final int WHOLE_SECONDS = "2026-12-25T13:05:00".length();
    private static final int LONGEST = WHOLE_SECONDS + ".123456Z".length();
    private static final int[] MICROS_OF_LAST_DIGIT = {0, 100_000, 10_000, 1_000, 100, 10, 1};

    private static final long LOW_HALVES = 0x0F0F0F0F0F0F0F0FL;
    private static final long COLON_BYTES = 0x0000FF0000FF0000L;
    private static final long COLONS_TO_ZEROS = (':' ^ '0') * 0x0000010000010000L;

    // The last date and its text, which most values share. No text is all ones, since it is UTF-8.
    private long dateHead = -1;
    private long dateTail = -1;
    private long epochDay;

    /** Returns false, and writes nothing, for text in any other form. */
    boolean write(String text, AvroOutput out) {
        int mark = out.size();
        if (!out.writeShortAscii(text)) {
            return false;
        }
        // The row's buffer holds the text's bytes just long enough for them to be read.
        out.resize(mark);
        return write(out.array(), mark + 1, text.length(), out);
    }

    @Override
    public boolean copy(AvroInput text, AvroOutput out) {
        int length = text.readLength();
        return write(text.bytes(), text.skip(length), length, out);
    }

    private boolean write(byte[] in, int start, int length, AvroOutput out) {
        if (length <= WHOLE_SECONDS || length > LONGEST || in[start + length - 1] != 'Z') {
            return false;
        }
        // The word HH:MM:SS becomes all digits if it has its colons, which turn into zeros.
        long clock = Bytes.longAt(in, start + 11) ^ COLONS_TO_ZEROS;
        long pairs = (clock & LOW_HALVES) * 10 + ((clock & LOW_HALVES) >>> Byte.SIZE);
        int hour = (int) pairs & 0xFF;
        int minute = (int) (pairs >>> 24) & 0xFF;
        int second = (int) (pairs >>> 48) & 0xFF;
        int digits = length - WHOLE_SECONDS - 2;
        int fraction = digits < 0 ? 0 : after('.', in, start + WHOLE_SECONDS, digits);
        if (in[start + 10] != 'T'
                || (Digits.notDigits(clock) | (clock & LOW_HALVES & COLON_BYTES)) != 0
                || fraction < 0
                || hour > 23
                || minute > 59
                || second > 59
                || !readDate(in, start)) {
            return false;
        }
        long seconds = epochDay * 86_400 + hour * 3600L + minute * 60L + second;
        out.writeLong(seconds * 1_000_000 + (long) fraction * MICROS_OF_LAST_DIGIT[Math.max(0, digits)]);
        return true;
    }

    /** Sets {@link #epochDay}, if this is a date. */
    private boolean readDate(byte[] in, int start) {
        // Two words that overlap cover its ten bytes.
        long head = Bytes.longAt(in, start);
        long tail = Bytes.longAt(in, start + 2);
        if (head == dateHead && tail == dateTail) {
            return true;
        }
        int year = number(in, start, 4);
        int month = after('-', in, start + 4, 2);
        int day = after('-', in, start + 7, 2);
        if (!isDate(year, month, day)) {
            return false;
        }
        epochDay = LocalDate.of(year, month, day).toEpochDay();
        dateHead = head;
        dateTail = tail;
        return true;
    }

    private static boolean isDate(int year, int month, int day) {
        return year >= 1
                && month >= 1
                && month <= 12
                && day >= 1
                && day <= Month.of(month).length(Year.isLeap(year));
    }

    /** The number behind a separator; -1 if either is not there. */
    private static int after(char separator, byte[] in, int at, int digits) {
        return in[at] == separator && digits > 0 ? number(in, at + 1, digits) : -1;
    }

    private static int number(byte[] in, int at, int digits) {

        return Digits.end(in, at, at + digits) == at + digits ? (int) Digits.append(0, in, at, at + digits) : -1;
    }
}

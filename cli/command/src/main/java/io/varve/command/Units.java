package io.varve.command;

import io.varve.table.offsets.Progress;
import java.time.Duration;
import java.util.Locale;

/** Numbers as people read them. */
public final class Units {
    private static final String[] SIZES = {"KiB", "MiB", "GiB", "TiB", "PiB"};

    private Units() {}

    public static String bytes(long bytes) {
        if (bytes < 1024) {
            return bytes + " B";
        }
        int unit = Math.min(SIZES.length, (63 - Long.numberOfLeadingZeros(bytes)) / 10);
        String number = String.format(Locale.ROOT, "%.1f", bytes / Math.pow(1024, unit));
        return number.replace(".0", "") + " " + SIZES[unit - 1];
    }

    public static String count(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    /** A next offset, which may be {@link Progress#NONE}. */
    public static String offset(long offset) {
        return offset == Progress.NONE ? "none" : Long.toString(offset);
    }

    public static String age(Duration age) {
        if (age.toSeconds() < 120) {
            return Math.max(0, age.toSeconds()) + " s";
        }
        if (age.toMinutes() < 120) {
            return age.toMinutes() + " min";
        }
        return age.toHours() < 48 ? age.toHours() + " h" : age.toDays() + " days";
    }
}

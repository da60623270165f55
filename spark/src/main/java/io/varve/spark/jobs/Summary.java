package io.varve.spark.jobs;

import java.util.List;
import java.util.Locale;

/**
 * How a job ended for one table.
 *
 * @param text what it did
 * @param notes what the user should know besides
 * @param faults what it could not do; any makes the command fail
 */
public record Summary(String text, List<String> notes, List<String> faults) {
    public static Summary of(String text) {
        return new Summary(text, List.of(), List.of());
    }

    /** Such as {@code 1 file} or {@code 2,000 files}. */
    public static String count(long number, String noun) {
        String plural = noun.endsWith("ry") ? noun.substring(0, noun.length() - 1) + "ies" : noun + "s";
        return String.format(Locale.ROOT, "%,d %s", number, number == 1 ? noun : plural);
    }

    public static String bytes(long bytes) {
        int unit = Math.min(4, (63 - Long.numberOfLeadingZeros(bytes | 1)) / 10);
        return unit == 0
                ? bytes + " B"
                : String.format(Locale.ROOT, "%.1f %ciB", bytes / Math.pow(1024, unit), "KMGT".charAt(unit - 1));
    }
}

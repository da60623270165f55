package io.varve.spark.source;

import io.varve.common.UserException;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A stream's own options.
 *
 * @param startingVersion {@link #SNAPSHOT}, {@link #LATEST} or the first version to read
 */
record StreamOptions(long maxFiles, long maxBytes, long startingVersion, DataLoss loss, boolean skipChanges) {
    static final long SNAPSHOT = -1;
    static final long LATEST = -2;

    private static final Pattern BYTES = Pattern.compile("(\\d{1,18})\\s*(?:([kmgt])i?)?b?");

    /** @param options by key, in any letter case */
    static StreamOptions of(Map<String, String> options) {
        return new StreamOptions(
                files(options),
                bytes(options),
                start(options),
                flag(options, "failOnDataLoss", true) ? DataLoss.FAIL_STREAM : DataLoss.WARN,
                flag(options, "skipChangeCommits", false));
    }

    private static long files(Map<String, String> options) {
        String text = text(options, "maxFilesPerTrigger", Integer.toString(Integer.MAX_VALUE));
        if (!text.matches("[1-9]\\d{0,17}")) {
            throw invalid("maxFilesPerTrigger", text, "a whole number above zero");
        }
        return Long.parseLong(text);
    }

    private static long bytes(Map<String, String> options) {
        String text = text(options, "maxBytesPerTrigger", "");
        if (text.isEmpty()) {
            return Long.MAX_VALUE;
        }
        Matcher size = BYTES.matcher(text);
        if (!size.matches() || Long.parseLong(size.group(1)) == 0) {
            throw invalid("maxBytesPerTrigger", text, "a size above zero, such as 1048576, 512m or 1g");
        }
        int shift = size.group(2) == null ? 0 : 10 * ("kmgt".indexOf(size.group(2)) + 1);
        return Math.min(Long.parseLong(size.group(1)), Long.MAX_VALUE >> shift) << shift;
    }

    private static long start(Map<String, String> options) {
        String text = text(options, "startingVersion", "earliest");
        if (text.matches("\\d{1,18}")) {
            return Long.parseLong(text);
        }
        return switch (text) {
            case "earliest" -> SNAPSHOT;
            case "latest" -> LATEST;
            default -> throw invalid("startingVersion", text, "earliest, latest or a version's number");
        };
    }

    static boolean flag(Map<String, String> options, String key, boolean fallback) {
        String text = text(options, key, Boolean.toString(fallback));
        if (!text.matches("true|false")) {
            throw invalid(key, text, "true or false");
        }
        return text.equals("true");
    }

    private static String text(Map<String, String> options, String key, String fallback) {
        return options.getOrDefault(key, fallback).strip().toLowerCase(Locale.ROOT);
    }

    private static UserException invalid(String key, String value, String expected) {
        return new UserException("The option " + key + " is '" + value + "'. Use " + expected + ".");
    }
}

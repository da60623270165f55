package io.varve.spark.source;

import io.varve.common.Quantities;
import io.varve.common.SettingException;
import java.util.Locale;
import java.util.Map;

/**
 * A stream's own options.
 *
 * @param startingVersion {@link #SNAPSHOT}, {@link #LATEST} or the first version to read
 */
record StreamOptions(long maxFiles, long maxBytes, long startingVersion, DataLoss loss, boolean skipChanges) {
    static final long SNAPSHOT = -1;
    static final long LATEST = -2;

    /** @param options by key, in any letter case */
    static StreamOptions of(Map<String, String> options) {
        String maxBytes = options.getOrDefault("maxBytesPerTrigger", "");
        return new StreamOptions(
                Quantities.number(
                        "maxFilesPerTrigger",
                        options.getOrDefault("maxFilesPerTrigger", Integer.toString(Integer.MAX_VALUE)),
                        1,
                        Long.MAX_VALUE),
                maxBytes.isBlank() ? Long.MAX_VALUE : Quantities.bytes("maxBytesPerTrigger", maxBytes),
                start(options),
                failsOnDataLoss(options) ? DataLoss.FAIL_STREAM : DataLoss.WARN,
                Quantities.flag("skipChangeCommits", options.getOrDefault("skipChangeCommits", "false")));
    }

    static boolean failsOnDataLoss(Map<String, String> options) {
        return Quantities.flag("failOnDataLoss", options.getOrDefault("failOnDataLoss", "true"));
    }

    private static long start(Map<String, String> options) {
        String text =
                options.getOrDefault("startingVersion", "earliest").strip().toLowerCase(Locale.ROOT);
        if (text.matches("\\d{1,18}")) {
            return Long.parseLong(text);
        }
        return switch (text) {
            case "earliest" -> SNAPSHOT;
            case "latest" -> LATEST;
            default ->
                throw new SettingException(
                        "startingVersion", "is '" + text + "'. Use earliest, latest or a version's number.");
        };
    }
}

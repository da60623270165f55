package io.varve.connector.config;

import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/** Turns a topic into its table's directory. An SMT can make a topic of any text, so each name is checked. */
final class TableNames {
    private static final int MAX_BYTES = 255;
    private static final Pattern PLACEHOLDER =
            Pattern.compile("\\$\\{\\s*(topic|\\d{1,2})\\s*}", Pattern.CASE_INSENSITIVE);
    private static final Pattern UNSAFE =
            Pattern.compile("(^|/)(\\.{0,2}|_varve.*|_delta_log)(/|$)|[\\p{Cntrl}\\p{Cs}\\uFFFE\\uFFFF\\\\]");
    private static final String RULE = "A table's name is a relative path of at most " + MAX_BYTES
            + " bytes, with no control character, invalid Unicode or backslash, and no part that is empty, '.', '..' or a log's name.";

    private final String template;
    private final @Nullable Pattern regex;

    TableNames(SettingValues values) {
        template = values.text(Keys.TABLE_NAME).replaceFirst("(?<=[^/])/$", "");
        regex = values.optional(Keys.TABLE_NAME_REGEX)
                .flatMap(text -> values.attempt(Keys.TABLE_NAME_REGEX, () -> Pattern.compile(text)))
                .orElse(null);
        int groups = regex == null ? -1 : regex.matcher("").groupCount();
        String sample = PLACEHOLDER.matcher(template).replaceAll("x");
        if (sample.contains("${") || sample.contains("{topic}") || sample.contains("$topic")) {
            values.fault(Keys.TABLE_NAME, "has an unknown placeholder. Use ${topic}, or ${1} with table.name.regex.");
        } else if (!isSafe(sample)) {
            values.fault(Keys.TABLE_NAME, "is not a directory under lake.url. " + RULE);
        } else if (PLACEHOLDER.matcher(template).results().anyMatch(found -> group(found.group(1)) > groups)) {
            values.fault(Keys.TABLE_NAME, "uses a group that table.name.regex does not have.", Keys.TABLE_NAME_REGEX);
        }
    }

    String of(String topic) {
        return find(topic)
                .orElseThrow(() -> new DataException("The topic '" + printable(topic) + "' "
                        + (regex != null && !regex.matcher(topic).matches()
                                ? "does not match table.name.regex. Widen the expression, or leave the topic out."
                                : "makes no safe table name. " + RULE
                                        + " Change table.name, or the SMT that names the topic.")));
    }

    Optional<String> find(String topic) {
        Matcher groups = regex == null ? null : regex.matcher(topic);
        if (groups != null && !groups.matches()) {
            return Optional.empty();
        }
        String name = PLACEHOLDER.matcher(template).replaceAll(found -> {
            int group = group(found.group(1));
            String part = group < 0 || groups == null || group > groups.groupCount() ? topic : groups.group(group);
            return part == null ? "" : Matcher.quoteReplacement(part);
        });
        return Optional.of(name).filter(TableNames::isSafe);
    }

    private static int group(String placeholder) {
        return Character.isDigit(placeholder.charAt(0)) ? Integer.parseInt(placeholder) : -1;
    }

    private static boolean isSafe(String name) {
        return name.getBytes(StandardCharsets.UTF_8).length <= MAX_BYTES
                && !UNSAFE.matcher(name).find();
    }

    private static String printable(String topic) {
        return topic.substring(0, Math.min(topic.length(), MAX_BYTES)).replaceAll("\\p{Cntrl}", "?");
    }
}

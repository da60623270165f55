package io.varve.connector.config;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns a topic, and what {@code table.name} reads from a record, into a table's directory. An SMT can make a topic of
 * any text, so each name is checked.
 */
public final class TableNames {
    private static final int MAX_BYTES = 255;
    private static final Pattern PLACEHOLDER = Pattern.compile(
            "\\$\\{\\s*(?:(topic|\\d{1,2})|(value|key|header)(?:\\.([^{}]*?))?)\\s*}", Pattern.CASE_INSENSITIVE);
    private static final Pattern UNSAFE =
            Pattern.compile("(^|/)(\\.{0,2}|_varve.*|_delta_log)(/|$)|[\\p{Cntrl}\\p{Cs}\\uFFFE\\uFFFF\\\\]");
    private static final String RULE = "A table's name is a relative path of at most " + MAX_BYTES
            + " bytes, with no control character, invalid Unicode or backslash, and no part that is empty, '.', '..' or a log's name.";

    private final String template;
    private final @Nullable Pattern regex;
    private final List<NameSource> sources;
    private final long mostTables;

    TableNames(SettingValues values) {
        template = values.text(Keys.TABLE_NAME).replaceFirst("(?<=[^/])/$", "");
        regex = values.optional(Keys.TABLE_NAME_REGEX)
                .flatMap(text -> values.attempt(Keys.TABLE_NAME_REGEX, () -> Pattern.compile(text)))
                .orElse(null);
        mostTables = values.atLeast(Keys.MAX_TABLES, 1);
        List<MatchResult> placeholders = PLACEHOLDER.matcher(template).results().toList();
        sources = placeholders.stream()
                .filter(TableNames::readsRecord)
                .map(found -> NameSource.of(found.group(), found.group(2), found.group(3)))
                .toList();
        int groups = regex == null ? -1 : regex.matcher("").groupCount();
        String sample = PLACEHOLDER.matcher(template).replaceAll("x");
        if (sample.contains("${")
                || sample.contains("{topic}")
                || sample.contains("$topic")
                || !sources.stream().allMatch(NameSource::isWhole)) {
            values.fault(
                    Keys.TABLE_NAME,
                    "has an unknown placeholder. Use ${topic}, ${value.PATH}, ${key.PATH}, ${header.NAME}, or ${1} with table.name.regex.");
        } else if (!isSafe(sample)) {
            values.fault(Keys.TABLE_NAME, "is not a directory under lake.url. " + RULE);
        } else if (placeholders.stream().anyMatch(found -> !readsRecord(found) && group(found.group(1)) > groups)) {
            values.fault(Keys.TABLE_NAME, "uses a group that table.name.regex does not have.", Keys.TABLE_NAME_REGEX);
        }
        for (int i = 1; i < placeholders.size(); i++) {
            checkSeparator(placeholders.get(i - 1), placeholders.get(i), values);
        }
    }

    private static boolean readsRecord(MatchResult placeholder) {
        return placeholder.group(2) != null;
    }

    private void checkSeparator(MatchResult left, MatchResult right, SettingValues values) {
        String between = template.substring(left.end(), right.start());
        String both = left.group() + " and " + right.group();
        if ((readsRecord(left) || readsRecord(right)) && between.matches("[A-Za-z0-9]*")) {
            values.fault(
                    Keys.TABLE_NAME,
                    "does not keep " + both
                            + " apart, so different values could make one name. Put '/' or '.' between them.");
        } else if (readsRecord(left) != readsRecord(right) && between.matches("\\w*")) {
            values.warn(
                    Keys.TABLE_NAME,
                    "joins " + both + " with '_', which both may hold: a_b with c and a with b_c would share"
                            + " a table. If your topic names can collide in this way, put '/' or '.' between them.");
        }
    }

    /** Whether a name depends on more of a record than its topic. */
    public boolean readsRecords() {
        return !sources.isEmpty();
    }

    /** Whether a name depends on a part of a record that a tombstone lacks. */
    boolean readsValueOrHeader() {
        return sources.stream().anyMatch(source -> source.part() != NameSource.Part.KEY);
    }

    /** How many tables one task may write, where their names come from records. */
    public long mostTables() {
        return mostTables;
    }

    /**
     * All that a record's table depends on: its topic, and then the value of each placeholder that reads it.
     *
     * @throws DataException if it lacks one
     */
    public List<String> valuesOf(SinkRecord record) {
        List<String> values = new ArrayList<>(1 + sources.size());
        values.add(record.topic());
        for (NameSource source : sources) {
            values.add(source.read(record));
        }
        return values;
    }

    /**
     * The table of all of a topic's records.
     *
     * @throws DataException if the topic makes no safe name, or the name {@link #readsRecords}
     */
    public String of(String topic) {
        if (readsRecords()) {
            throw new DataException("The topic '" + printable(topic)
                    + "' does not map to a single table, because table.name reads each record.");
        }
        return of(List.of(topic));
    }

    /**
     * The table of a record with these {@link #valuesOf values}.
     *
     * @throws DataException if they make no safe name
     */
    public String of(List<String> values) {
        String topic = values.get(0);
        return find(values)
                .orElseThrow(() -> new DataException("The topic '" + printable(topic) + "' "
                        + (regex != null && !regex.matcher(topic).matches()
                                ? "does not match table.name.regex. Widen the expression, or leave the topic out."
                                : "does not give a valid table name. " + RULE
                                        + " Change table.name, or the SMT that names the topic.")));
    }

    Optional<String> find(String topic) {
        return readsRecords() ? Optional.empty() : find(List.of(topic));
    }

    private Optional<String> find(List<String> values) {
        String topic = values.get(0);
        Matcher groups = regex == null ? null : regex.matcher(topic);
        if (groups != null && !groups.matches()) {
            return Optional.empty();
        }
        Iterator<String> spelled = IntStream.range(0, sources.size())
                .mapToObj(i -> sources.get(i).spell(values.get(i + 1), i == sources.size() - 1))
                .iterator();
        String name = PLACEHOLDER.matcher(template).replaceAll(found -> {
            if (readsRecord(found)) {
                return spelled.next();
            }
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

package io.varve.connector.config;

import io.varve.common.Setting;
import io.varve.confluent.ConfluentConfig;
import io.varve.confluent.Translation;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.Config;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.config.ConfigValue;
import org.apache.kafka.connect.errors.DataException;

/** A connector's config, native or Confluent's, read and checked. It is immutable. */
public final class SinkConfig {
    /** A hundred years: longer than anyone means, and far from overflowing when added to a time. */
    static final long MAX_MILLIS = 36_500 * 86_400_000L;

    private static final long MIN_MEMORY_BYTES = 64 << 10;
    private static final Pattern ROUTING_KEYS =
            Pattern.compile("(transforms|predicates)(\\..*)?|(key|value|header)\\.converter|table\\.name(\\.regex)?");

    private final Map<String, String> settings;
    private final ConfigFindings findings;
    private final ConnectKeys connect;
    private final TableNames names;
    private final TableConfig defaults;
    private final Map<String, TableConfig> tables = new HashMap<>();
    private final Map<String, Boolean> tablesPauseOnError = new HashMap<>();
    private final boolean pausesOnError;
    private final Schedule schedule;
    private final Limits limits;
    private final String tableFormat;

    private record Schedule(long intervalMs, boolean aligned, ZoneId zone) {}

    private record Limits(
            long commitBytes, long commitRecords, long memoryBytes, long diskBytes, Path spillDirectory) {}

    private SinkConfig(Map<String, String> given, boolean placeholdersPass) {
        Translation translation = ConfluentConfig.translate(given);
        findings = new ConfigFindings(given, translation, placeholdersPass);
        SettingValues values = new SettingValues(translation.settings(), findings);
        settings = Collections.unmodifiableMap(ProviderSettings.check(translation.settings(), values, findings));
        connect = new ConnectKeys(settings);
        names = new TableNames(values);
        tableFormat = values.choice(Keys.TABLE_FORMAT);
        schedule = new Schedule(
                values.number(Keys.COMMIT_INTERVAL, 1, MAX_MILLIS).orElseThrow(),
                values.flag(Keys.COMMIT_ALIGNED),
                TableConfig.readZone(values));
        limits = readLimits(values);
        defaults = TableConfig.read("", values, names);
        pausesOnError = readPausesOnError(values);
        for (String table : TableKeys.tables(settings.keySet(), findings)) {
            tablesPauseOnError.put(table, readPausesOnError(values.forTable(table)));
            tables.put(table, TableConfig.read(table, values.forTable(table), names));
        }
        ConfigWarnings.give(settings, connect, names, tables.keySet(), findings);
    }

    /** Every key but those with a part that the user chooses, such as {@code tables.TABLE.KEY}. */
    public static ConfigDef definition() {
        return SinkConfigDef.build();
    }

    /** Finds all faults, with no request. A value that a config provider has yet to fill in passes. */
    public static Config validate(Map<String, String> config) {
        SinkConfig read = new SinkConfig(stripped(config), true);
        Map<String, String> faults = read.findings.faults();
        Map<String, ConfigValue> results = new LinkedHashMap<>();
        for (Setting setting : Keys.all()) {
            String key = setting.key();
            String value = config.getOrDefault(key, setting.defaultValue());
            // A URL may hold a password.
            boolean secret = setting.type() == Setting.Type.PASSWORD || (value != null && value.contains("@"));
            results.put(
                    key,
                    new ConfigValue(key, secret ? null : value, new ArrayList<>(setting.choices()), new ArrayList<>()));
        }
        faults.forEach(
                (key, message) -> results.computeIfAbsent(key, ConfigValue::new).addErrorMessage(message));
        return new Config(new ArrayList<>(results.values()));
    }

    /**
     * Reads a config.
     *
     * @throws ConfigException naming all of its faults
     */
    public static SinkConfig parse(Map<String, String> config) {
        SinkConfig read = new SinkConfig(stripped(config), false);
        read.findings.requireNoFault();
        return read;
    }

    private static Map<String, String> stripped(Map<String, String> config) {
        Map<String, String> stripped = new TreeMap<>();
        config.forEach((key, value) -> {
            if (value != null) {
                stripped.put(key.replace("\uFEFF", "").strip(), value);
            }
        });
        return stripped;
    }

    private static boolean readPausesOnError(SettingValues values) {
        return values.choice(Keys.ON_TABLE_ERROR).equals("pause");
    }

    private static Limits readLimits(SettingValues values) {
        Path temp = Path.of(System.getProperty("java.io.tmpdir"));
        return new Limits(
                values.atLeast(Keys.COMMIT_BYTES, 1),
                values.number(Keys.COMMIT_RECORDS, 1, Long.MAX_VALUE).orElse(Long.MAX_VALUE),
                values.atLeast(Keys.BUFFER_MEMORY, MIN_MEMORY_BYTES),
                values.atLeast(Keys.BUFFER_DISK, 0),
                values.optional(Keys.BUFFER_DIR)
                        .flatMap(path -> values.attempt(Keys.BUFFER_DIR, () -> Path.of(path)))
                        .orElse(temp));
    }

    public String connectorName() {
        return connect.name().isEmpty() ? "varve" : connect.name();
    }

    public String lakeUrl() {
        return settings.getOrDefault(Keys.LAKE_URL.key(), "").strip();
    }

    /** The whole config in Varve's own keys, for stores, tables and catalogs. It holds secrets. */
    public Map<String, String> settings() {
        return settings;
    }

    public String sourceId() {
        return settings.getOrDefault(Keys.SOURCE_ID.key(), "").strip();
    }

    public String tableFormat() {
        return tableFormat;
    }

    /**
     * The directory of a topic's table, relative to the lake.
     *
     * @throws DataException if the topic makes no safe name, or the name depends on each record
     */
    public String tableName(String topic) {
        return names.of(topic);
    }

    /** Like {@link #tableName}, but empty where that throws. */
    public Optional<String> findTableName(String topic) {
        return names.find(topic);
    }

    public TableNames tableNames() {
        return names;
    }

    /** Whether all records of a partition go to one table, which is known before any of them is read. */
    public boolean routesByPartition() {
        return !connect.mayRenameTopics() && !names.readsRecords();
    }

    /** A short text that changes with the settings that decide whether a record is written, and to which table. */
    public String routingDigest() {
        Map<String, String> routing = new TreeMap<>(settings);
        routing.keySet().removeIf(key -> !ROUTING_KEYS.matcher(key).matches());
        return Integer.toHexString(routing.toString().hashCode());
    }

    /** Whether an error pauses this table, and does not fail the task. */
    public boolean pausesOnError(String table) {
        return tablesPauseOnError.getOrDefault(table, pausesOnError);
    }

    /** The topics that the connector names, or those of {@code existing} that its pattern matches. */
    public List<String> topics(Collection<String> existing) {
        return connect.topics(existing);
    }

    public TableConfig table(String name) {
        return tables.getOrDefault(name, defaults).at(lakeUrl(), name);
    }

    public long commitIntervalMs() {
        return schedule.intervalMs();
    }

    /** Whether timed commits must fall at {@link #nextCommitTime}, and so cannot be staggered. */
    public boolean commitAligned() {
        return schedule.aligned();
    }

    /** When the timed commit after {@code now} is due. Aligned ones start afresh at each midnight. */
    public long nextCommitTime(long now) {
        if (!schedule.aligned()) {
            return now + schedule.intervalMs();
        }
        LocalDate today = LocalDate.ofInstant(Instant.ofEpochMilli(now), schedule.zone());
        long midnight = today.atStartOfDay(schedule.zone()).toInstant().toEpochMilli();
        long nextMidnight =
                today.plusDays(1).atStartOfDay(schedule.zone()).toInstant().toEpochMilli();
        return Math.min(now + schedule.intervalMs() - (now - midnight) % schedule.intervalMs(), nextMidnight);
    }

    public long commitBytes() {
        return limits.commitBytes();
    }

    /** {@link Long#MAX_VALUE} for no limit. */
    public long commitRecords() {
        return limits.commitRecords();
    }

    public long bufferMemoryBytes() {
        return limits.memoryBytes();
    }

    public long bufferDiskBytes() {
        return limits.diskBytes();
    }

    public Path bufferDir() {
        return limits.spillDirectory();
    }

    /** Whether an SMT is configured that is not known to keep a record's topic. */
    public boolean mayRenameTopics() {
        return connect.mayRenameTopics();
    }

    public boolean toleratesErrors() {
        return connect.toleratesErrors();
    }

    /** What to log at start. */
    public List<String> warnings() {
        return findings.warnings();
    }
}

package io.varve.connector.config;

import io.varve.common.Setting;
import io.varve.common.Spelling;
import io.varve.confluent.ConfluentKeys;
import io.varve.store.Stores;
import io.varve.table.Tables;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Warns of what is allowed but probably not meant. It names keys only, since a stray value may be a secret. */
final class ConfigWarnings {
    private ConfigWarnings() {}

    static void give(
            Map<String, String> settings,
            ConnectKeys connect,
            TableNames names,
            Set<String> tables,
            ConfigFindings findings) {
        unknownKeys(settings.keySet(), findings);
        if (!connect.topics().isEmpty() && !connect.mayRenameTopics() && !names.readsRecords()) {
            List<String> fed = connect.topics().stream()
                    .flatMap(topic -> names.find(topic).stream())
                    .toList();
            tables.stream()
                    .filter(table -> !fed.contains(table))
                    .sorted()
                    .forEach(table -> findings.warn(TableKeys.PREFIX + table + ".* has no effect: no topic goes to a"
                            + " table of that name." + Spelling.didYouMean(table, fed)));
        }
        if (!settings.getOrDefault("s3.encryption.customer.key", "").isBlank()) {
            findings.warn("s3.encryption.customer.key is set, so every reader needs that key. Athena cannot be given"
                    + " one. Use s3.encryption=sse-kms if it reads the tables.");
        }
        if (!connect.readsCommitted()) {
            findings.warn("Unless the worker says otherwise, the consumer is read_uncommitted, so records of aborted"
                    + " transactions land too. Set consumer.override.isolation.level=read_committed.");
        }
    }

    private static void unknownKeys(Set<String> keys, ConfigFindings findings) {
        List<String> known =
                new ArrayList<>(Keys.all().stream().map(Setting::key).toList());
        known.addAll(ConnectKeys.NAMES);
        known.addAll(ConfluentKeys.names());
        for (String key : keys) {
            if (!known.contains(key)
                    && !ConnectKeys.isConnects(key)
                    && !key.startsWith(TableKeys.PREFIX)
                    && Stores.PREFIXES.stream().noneMatch(key::startsWith)
                    && Tables.settingPrefixes().stream().noneMatch(key::startsWith)) {
                findings.warn(key + " is not a known key, and is ignored." + Spelling.didYouMean(key, known));
            }
        }
    }
}

package io.varve.connector.config;

import io.varve.common.Setting;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.apache.kafka.common.config.ConfigException;

/** What the keys that Connect itself reads mean for the sink. */
final class ConnectKeys {
    static final List<String> NAMES = List.of(
            "name",
            "connector.class",
            "tasks.max",
            "topics",
            "topics.regex",
            "key.converter",
            "value.converter",
            "header.converter",
            "transforms",
            "predicates");

    private static final Pattern OTHERS = Pattern.compile("((key|value|header)\\.converter|transforms|predicates|errors"
            + "|consumer|producer|admin|config|connector|topic\\.creation)\\..*|task\\.class|tasks\\.max\\.enforce");
    private static final Pattern KEEPS_TOPIC = Pattern.compile("(io\\.varve\\.smt\\.)?UnwrapDebezium"
            + "|io\\.debezium\\.transforms\\.ExtractNewRecordState"
            + "|(org\\.apache\\.kafka\\.connect\\.transforms\\.)?(Cast|DropHeaders|ExtractField|Filter|Flatten"
            + "|HeaderFrom|HoistField|InsertField|InsertHeader|MaskField|ReplaceField|SetSchemaMetadata"
            + "|TimestampConverter|ValueToKey)(\\$Key|\\$Value)?");

    private final Map<String, String> settings;

    ConnectKeys(Map<String, String> settings) {
        this.settings = settings;
    }

    static boolean isConnects(String key) {
        return NAMES.contains(key) || OTHERS.matcher(key).matches();
    }

    String name() {
        return text("name");
    }

    /** The topics that are named one by one. */
    List<String> topics() {
        return list("topics");
    }

    List<String> topics(Collection<String> existing) {
        if (!topics().isEmpty()) {
            return topics();
        }
        try {
            Pattern pattern = Pattern.compile(text("topics.regex"));
            return existing.stream().filter(pattern.asMatchPredicate()).toList();
        } catch (PatternSyntaxException e) {
            throw new ConfigException("topics.regex is not a regular expression: " + e.getDescription() + ".");
        }
    }

    boolean mayRenameTopics() {
        return list("transforms").stream()
                .map(alias -> "transforms." + alias + ".")
                .anyMatch(prefix -> !KEEPS_TOPIC.matcher(text(prefix + "type")).matches()
                        || settings.keySet().stream().anyMatch(key -> key.startsWith(prefix + "route")));
    }

    boolean toleratesErrors() {
        return text("errors.tolerance").equalsIgnoreCase("all");
    }

    boolean readsCommitted() {
        return text("consumer.override.isolation.level").equalsIgnoreCase("read_committed");
    }

    private List<String> list(String key) {
        return Setting.items(text(key));
    }

    private String text(String key) {
        return settings.getOrDefault(key, "").strip();
    }
}

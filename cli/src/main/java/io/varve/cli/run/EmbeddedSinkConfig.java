package io.varve.cli.run;

import io.varve.common.Setting;
import io.varve.common.UserException;
import io.varve.connector.VarveSinkConnector;
import io.varve.converter.AvroConverter;
import io.varve.converter.JsonConverter;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.apache.kafka.connect.storage.StringConverter;

/** A connector's config, with what its usual worker would have supplied. */
record EmbeddedSinkConfig(Map<String, String> config) {
    private static final String SINK = VarveSinkConnector.class.getName();
    private static final String CONFLUENT_AVRO = "io.confluent.connect.avro.AvroConverter";
    private static final String OVERRIDE = "consumer.override.";

    /** @param ownPlugins whether the user has brought plugins, among which Confluent's converter may be */
    static EmbeddedSinkConfig complete(
            Map<String, String> given, String defaultName, boolean ownPlugins, Consumer<String> notes) {
        Map<String, String> config = new LinkedHashMap<>(given);
        config.putIfAbsent("name", defaultName);
        String connector = config.getOrDefault("connector.class", SINK).strip();
        if (!List.of(SINK, "VarveSinkConnector", "VarveSink").contains(connector)) {
            throw new UserException("connector.class is " + connector + ", but this command runs only " + SINK + ".");
        }
        config.put("connector.class", SINK);
        Map<String, Class<?>> defaults =
                Map.of("key.converter", StringConverter.class, "value.converter", JsonConverter.class);
        defaults.forEach((key, plain) -> {
            Class<?> fallback = config.containsKey(key + ".schema.registry.url") ? AvroConverter.class : plain;
            config.putIfAbsent(key, fallback.getName());
            if (!ownPlugins && config.replace(key, CONFLUENT_AVRO, AvroConverter.class.getName())) {
                notes.accept(key + ": Varve's AvroConverter stands in for Confluent's, which needs --plugin-path.");
            }
        });
        return new EmbeddedSinkConfig(config);
    }

    String name() {
        return config.getOrDefault("name", "");
    }

    String group() {
        return config.getOrDefault(OVERRIDE + "group.id", "connect-" + name());
    }

    /** What the connector changes in its consumer's settings. */
    Map<String, String> consumerOverrides() {
        Map<String, String> overrides = new HashMap<>();
        config.forEach((key, value) -> {
            if (key.startsWith(OVERRIDE)) {
                overrides.put(key.substring(OVERRIDE.length()), value);
            }
        });
        return overrides;
    }

    /** The topics that the connector names, and those of {@code existing} that its pattern matches; never none. */
    Set<String> topics(Set<String> existing) {
        Set<String> topics = new TreeSet<>(Setting.items(config.getOrDefault("topics", "")));
        String pattern = config.getOrDefault("topics.regex", "").strip();
        try {
            existing.stream()
                    .filter(Pattern.compile(pattern).asMatchPredicate())
                    .forEach(topics::add);
        } catch (PatternSyntaxException e) {
            throw new UserException(
                    "topics.regex is not a regular expression: " + e.getDescription() + ". Write .* for any text.");
        }
        if (topics.isEmpty()) {
            throw new UserException("topics.regex " + pattern + " matches no topic that this user may see.");
        }
        return topics;
    }
}

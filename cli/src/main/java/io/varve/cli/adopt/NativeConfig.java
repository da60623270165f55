package io.varve.cli.adopt;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.confluent.ConfluentConfig;
import io.varve.connector.config.SinkConfig;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigDef;

/** A config of Confluent's in Varve's own keys, as JSON for Connect's REST API. */
final class NativeConfig {
    static final String HIDDEN = "[hidden]";

    private static final String CONNECTOR = "io.varve.connector.VarveSinkConnector";
    private static final Pattern SECRET_KEY = Pattern.compile(
            "(?i).*(password|secret|token|jaas|user\\.info|\\.key$|request\\.header\\.|credentials\\.provider\\.).*");
    private static final Pattern URL_WITH_PASSWORD = Pattern.compile("://[^/\\s]*@");
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{[^}:]*:[^}]*}");

    private NativeConfig() {}

    /** Secrets are hidden. A config provider's placeholder is no secret, and stays. */
    static String json(Map<String, String> config) {
        ObjectNode root = JsonNodeFactory.instance.objectNode();
        root.put("name", config.getOrDefault("name", "varve"));
        ObjectNode settings = root.putObject("config").put("connector.class", CONNECTOR);
        Map<String, ConfigDef.ConfigKey> known = SinkConfig.definition().configKeys();
        ConfluentConfig.translate(config).settings().forEach((key, value) -> {
            ConfigDef.ConfigKey definition = known.get(key);
            boolean secret = URL_WITH_PASSWORD.matcher(value).find()
                    || (definition == null
                            ? SECRET_KEY.matcher(key).matches()
                            : definition.type == ConfigDef.Type.PASSWORD);
            if (!key.equals("name") && !key.equals("connector.class")) {
                settings.put(key, secret && !PLACEHOLDER.matcher(value.strip()).matches() ? HIDDEN : value);
            }
        });
        return root.toPrettyString();
    }
}

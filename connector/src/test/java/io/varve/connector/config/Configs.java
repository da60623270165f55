package io.varve.connector.config;

import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.apache.kafka.common.config.ConfigValue;

/** Configs written on one line, as {@code key=value; key=value}. */
public final class Configs {
    private Configs() {}

    /** Later pairs win, and a key with no equals sign is removed. */
    public static Map<String, String> of(String... lines) {
        Map<String, String> config = new HashMap<>();
        for (String pair : String.join("; ", lines).split("; ")) {
            String[] parts = pair.split("=", 2);
            if (parts.length == 2) {
                config.put(parts[0], parts[1]);
            } else {
                config.remove(pair);
            }
        }
        return config;
    }

    /** What Connect's validate call reports, by key. */
    public static Map<String, String> faults(Map<String, String> config) {
        Map<String, String> faults = new TreeMap<>();
        for (ConfigValue value : SinkConfig.validate(config).configValues()) {
            value.errorMessages().forEach(message -> faults.put(value.name(), message));
        }
        return faults;
    }
}

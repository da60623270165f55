package io.varve.command;

import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.config.ConfigTransformer;
import org.apache.kafka.common.config.provider.ConfigProvider;
import org.apache.kafka.common.config.provider.DirectoryConfigProvider;
import org.apache.kafka.common.config.provider.EnvVarConfigProvider;
import org.apache.kafka.common.config.provider.FileConfigProvider;

/** Kafka's own config providers, under their usual names, for values such as <code>${env:SECRET}</code>. */
public final class ConfigProviders {
    private ConfigProviders() {}

    /** The config with its placeholders filled in, as a worker would fill them. */
    public static Map<String, String> resolve(Map<String, String> config) {
        Map<String, ConfigProvider> providers = providers();
        providers.values().forEach(provider -> provider.configure(Map.of()));
        return new ConfigTransformer(providers).transform(config).data();
    }

    /** Whether a value asks a config provider for something. */
    static boolean isIn(String value) {
        return ConfigTransformer.DEFAULT_PATTERN.matcher(value).find();
    }

    /** The settings that give a worker the same providers. */
    public static Map<String, String> workerSettings() {
        Map<String, String> settings = new HashMap<>();
        Map<String, ConfigProvider> providers = providers();
        settings.put("config.providers", String.join(",", providers.keySet()));
        providers.forEach((name, provider) -> settings.put(
                "config.providers." + name + ".class", provider.getClass().getName()));
        return settings;
    }

    private static Map<String, ConfigProvider> providers() {
        return Map.of(
                "env", new EnvVarConfigProvider(),
                "file", new FileConfigProvider(),
                "dir", new DirectoryConfigProvider(),
                "directory", new DirectoryConfigProvider());
    }
}

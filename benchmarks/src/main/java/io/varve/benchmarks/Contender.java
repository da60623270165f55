package io.varve.benchmarks;

import io.varve.common.UserException;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A sink in the benchmark: the template of its config, and the plugin path that holds it unless every worker has it.
 * In a template {@code @name@} stands for a value of the run, and {@code SCOPE/key} holds for one workload or format.
 */
record Contender(String name, Path template, @Nullable Path pluginPath) {
    static final String FLOOR = "floor";
    static final String VARVE = "varve";
    static final String ICEBERG = "iceberg";

    private static final Pattern PLACEHOLDER = Pattern.compile("@([a-z][a-z.]*)@");

    boolean isFloor() {
        return name.equals(FLOOR);
    }

    Map<String, String> config(Set<String> scopes, Map<String, String> values) {
        Properties properties = new Properties();
        try (Reader reader = Files.newBufferedReader(template)) {
            properties.load(reader);
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read the config of " + name + " in " + template, e);
        }
        Map<String, String> config = new TreeMap<>();
        for (String key : properties.stringPropertyNames()) {
            int slash = key.indexOf('/');
            if (slash < 0) {
                config.putIfAbsent(key, fill(properties.getProperty(key), values));
            } else if (scopes.contains(key.substring(0, slash))) {
                config.put(key.substring(slash + 1), fill(properties.getProperty(key), values));
            }
        }
        return config;
    }

    private String fill(String text, Map<String, String> values) {
        return PLACEHOLDER.matcher(text.strip()).replaceAll(match -> {
            String value = values.get(match.group(1));
            if (value == null) {
                throw new UserException(
                        template + " uses " + match.group() + ", which is none of " + new TreeSet<>(values.keySet()));
            }
            return Matcher.quoteReplacement(value);
        });
    }
}

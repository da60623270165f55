package io.varve.benchmarks;

import io.varve.benchmarks.harness.Programs;
import io.varve.common.UserException;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A sink in the benchmark: the templates of its config, and the plugin path that holds it unless every worker has it.
 * In a template {@code @name@} stands for a value of the run, and {@code WORKLOAD/key} holds for that workload only. A
 * later template overrides an earlier one.
 */
record Contender(
        String name, List<Path> templates, @Nullable Path pluginPath) {
    static final String FLOOR = "floor";
    static final String VARVE = "varve";
    static final String VARVE_AVRO = "varve-avro";
    static final String VARVE_ICEBERG = "varve-iceberg";
    static final String VARVE_PLAIN = "varve-plain";
    static final String VARVE_CONFLUENT = "varve-confluent";
    static final String VARVE_KAFKA = "varve-kafka";
    static final String ICEBERG = "iceberg";
    static final String CONFLUENT = "confluent";

    /** The sinks that have a template in {@code benchmarks/sinks}, in the order in which they are run. */
    static final List<String> BUILT_IN = List.of(
            FLOOR, VARVE, VARVE_AVRO, VARVE_PLAIN, VARVE_CONFLUENT, VARVE_KAFKA, CONFLUENT, VARVE_ICEBERG, ICEBERG);

    private static final Pattern PLACEHOLDER = Pattern.compile("@([a-z][a-z.]*)@");

    /** @param confluent the plugin path of Confluent's sink and converter, if there is one */
    static Contender builtIn(String name, @Nullable Path confluent) {
        List<Path> templates = Stream.of(isVarve(name) ? VARVE : name, name)
                .distinct()
                .map(file -> Programs.home().resolve("sinks").resolve(file + ".properties"))
                .toList();
        Path pluginPath = needsConfluent(name) ? confluent : name.equals(ICEBERG) ? Programs.peer(name) : null;
        return new Contender(name, templates, pluginPath);
    }

    static boolean isVarve(String name) {
        return name.equals(VARVE) || name.startsWith(VARVE + "-");
    }

    static boolean needsConfluent(String name) {
        return name.equals(CONFLUENT) || name.equals(VARVE_CONFLUENT);
    }

    boolean isFloor() {
        return name.equals(FLOOR);
    }

    boolean isBuiltIn() {
        return BUILT_IN.contains(name);
    }

    Map<String, String> config(String workload, Map<String, String> values) {
        Map<String, String> config = new TreeMap<>();
        templates.forEach(template -> config.putAll(config(template, workload, values)));
        return config;
    }

    private Map<String, String> config(Path template, String workload, Map<String, String> values) {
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
                config.putIfAbsent(key, fill(template, properties.getProperty(key), values));
            } else if (workload.equals(key.substring(0, slash))) {
                config.put(key.substring(slash + 1), fill(template, properties.getProperty(key), values));
            }
        }
        return config;
    }

    private static String fill(Path template, String text, Map<String, String> values) {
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

package io.varve.command;

import io.varve.common.Setting;
import io.varve.common.Spelling;
import io.varve.confluent.ConfluentConfig;
import io.varve.confluent.ConfluentKeys;
import io.varve.store.Stores;
import io.varve.table.Tables;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code --config} and {@code --set}, as a mixin of each command that is given the URL of a table or a lake. */
public final class StoreOptions {
    /** {@code table.name} tells the search for tables whether their names may look like partition directories. */
    private static final List<String> KEYS = Stream.of(
                    Stores.SETTINGS.stream().map(Setting::key),
                    Tables.formats().stream()
                            .flatMap(format -> format.settings().stream())
                            .map(Setting::key),
                    Stream.of("table.name"))
            .flatMap(keys -> keys)
            .toList();

    private static final List<String> PREFIXES = Stream.concat(
                    Stores.PREFIXES.stream(), Tables.settingPrefixes().stream())
            .toList();

    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "A sink's config file, from which the store and catalog settings are taken.")
    @Nullable
    Path configFile;

    @Mixin
    SetOption set = new SetOption();

    /** The settings that open a store and its tables, in Varve's own keys. */
    public Map<String, String> resolve() {
        return resolve(Set.of(), key -> false);
    }

    /**
     * The store's settings, and those that the command reads besides. The latter come from {@code --set} alone: a
     * sink's {@code file.format} says what the sink writes, and not what a job should. Any other key in {@code --set}
     * gets a warning.
     *
     * @param ownKeys the command's keys
     * @param isOwnKey tells those of its keys that cannot be listed
     */
    public Map<String, String> resolve(Collection<String> ownKeys, Predicate<String> isOwnKey) {
        Map<String, String> given =
                ConfigProviders.resolve(set.over(configFile == null ? Map.of() : ConfigFile.read(configFile)));
        Map<String, String> settings =
                new HashMap<>(ConfluentConfig.translate(given).settings());
        settings.keySet().removeIf(key -> !isStoreKey(key));
        for (String key : set.over(Map.of()).keySet()) {
            if (ownKeys.contains(key) || isOwnKey.test(key)) {
                settings.put(key, given.get(key));
            } else if (!isStoreKey(key) && !(ConfluentConfig.matches(given) && ConfluentKeys.isConfluents(key))) {
                List<String> known =
                        Stream.concat(ownKeys.stream(), KEYS.stream()).toList();
                warn(key + " is not a known key of this command, and is ignored." + Spelling.didYouMean(key, known));
            }
        }
        settings.forEach((key, value) -> {
            if (ConfigProviders.isIn(value)) {
                warn(key + " holds a ${...} placeholder that no config provider has resolved."
                        + " Check that its variable or file exists here.");
            }
        });
        return settings;
    }

    private static boolean isStoreKey(String key) {
        // An Iceberg table is opened through its catalog.
        return KEYS.contains(key)
                || key.equals("catalog")
                || key.startsWith("catalog.")
                || PREFIXES.stream().anyMatch(key::startsWith);
    }

    private void warn(String warning) {
        command.commandLine().getErr().println("varve: " + warning);
    }
}

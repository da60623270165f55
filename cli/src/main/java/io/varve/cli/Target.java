package io.varve.cli;

import io.varve.common.SettingException;
import io.varve.connector.config.SinkConfig;
import io.varve.table.Table;
import io.varve.table.TableException;
import java.nio.file.Path;
import java.util.Map;
import java.util.SortedMap;
import java.util.function.ToIntBiFunction;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The URL that a command works on and the settings of its store, as a mixin. */
public final class Target {
    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Parameters(
            index = "0",
            paramLabel = "URL",
            description = "A table, or a lake of tables: s3://, hdfs://, file:// or a local path.")
    String url = "";

    @Option(names = "--config", paramLabel = "FILE", description = "A sink's config, to take store settings from.")
    @Nullable
    Path configFile;

    @Mixin
    Settings settings = new Settings();

    /**
     * Runs an action on each table, which it gets with the table's path from the URL. A table that needs an operator is
     * reported, and does not keep the others from their turn.
     *
     * @return the highest of the actions' exit codes
     */
    public int forEachTable(ToIntBiFunction<String, Table> action) {
        return withTables(tables -> {
            int worst = Exit.OK;
            for (Map.Entry<String, Table> table : tables.entrySet()) {
                try {
                    worst = Math.max(worst, action.applyAsInt(table.getKey(), table.getValue()));
                } catch (TableException e) {
                    command.commandLine().getErr().println("varve: " + e.getMessage());
                    worst = Math.max(worst, Exit.FAILED);
                }
            }
            return worst;
        });
    }

    /** Runs an action on all of the tables, by their paths from the URL. There is at least one. */
    public int withTables(ToIntFunction<SortedMap<String, Table>> action) {
        try (Lake lake = open()) {
            SortedMap<String, Table> tables = lake.tables();
            if (tables.isEmpty()) {
                throw CommandException.usage("There is no Varve table in or below "
                        + lake.store().url() + ". Give the sink's lake.url, or a table's directory below it.");
            }
            return action.applyAsInt(tables);
        }
    }

    private Lake open() {
        Map<String, String> given = settings.over(configFile == null ? Map.of() : ConfigFile.read(configFile));
        SinkConfig.unknownKeys(settings.over(Map.of()).keySet())
                .forEach(warning -> command.commandLine().getErr().println("varve: " + warning));
        try {
            return new Lake(url, SinkConfig.storeSettings(Placeholders.resolve(given)));
        } catch (SettingException e) {
            throw CommandException.usage(String.valueOf(e.getMessage()).replaceFirst("^lake\\.url ", "The URL "));
        }
    }
}

package io.varve.cli;

import io.varve.command.Exit;
import io.varve.command.StoreOptions;
import io.varve.common.UserException;
import io.varve.table.Table;
import io.varve.table.TableException;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.ToIntBiFunction;
import java.util.function.ToIntFunction;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The URL that a command works on and the settings of its store, as a mixin. */
public final class TableOptions {
    @Spec(Spec.Target.MIXEE)
    CommandSpec command;

    @Parameters(
            index = "0",
            paramLabel = "URL",
            description = "A table, or a lake of tables: s3://, hdfs://, file:// or a local path.")
    String url = "";

    @Mixin
    StoreOptions store = new StoreOptions();

    /**
     * Runs an action on each table, which it gets with the table's path from the URL. A table that needs an operator is
     * reported, and does not keep the others from their turn.
     *
     * @return the highest of the actions' exit codes
     */
    public int forEachTable(ToIntBiFunction<String, Table> action) {
        return withTables(tables -> forEach(tables, action));
    }

    /** Like {@link #forEachTable}, and fails if a lake also holds the files of a table that has lost its log. */
    public int forEachTableAndLostLog(ToIntBiFunction<String, Table> action) {
        return withLake((lake, tables) -> {
            int code = forEach(tables, action);
            Optional<String> lost = tables.containsKey("") ? Optional.empty() : lake.findLostLog(tables.keySet());
            lost.ifPresent(this::printFault);
            return lost.isPresent() ? Math.max(code, Exit.FAILED) : code;
        });
    }

    /** Runs an action on all of the tables, by their paths from the URL. There is at least one. */
    public int withTables(ToIntFunction<SortedMap<String, Table>> action) {
        return withLake((lake, tables) -> action.applyAsInt(tables));
    }

    /** Runs an action on the lake and all of its tables. There is at least one. */
    public int withLake(ToIntBiFunction<Lake, SortedMap<String, Table>> action) {
        try (Lake lake = new Lake(url, store.resolve())) {
            SortedMap<String, Table> tables = lake.tables();
            if (tables.isEmpty()) {
                String noTable =
                        "There is no Varve table in or below " + lake.store().url() + ". ";
                Optional<String> lost = lake.findLostLog(Set.of());
                if (lost.isPresent()) {
                    throw new TableException(noTable + lost.get());
                }
                throw new UserException(noTable + "Give the sink's lake.url, or a table's directory below it.");
            }
            return action.applyAsInt(lake, tables);
        }
    }

    /** Like {@link #forEachTable}, for tables that have been found. */
    public int forEach(SortedMap<String, Table> tables, ToIntBiFunction<String, Table> action) {
        int worst = Exit.OK;
        for (Map.Entry<String, Table> table : tables.entrySet()) {
            try {
                worst = Math.max(worst, action.applyAsInt(table.getKey(), table.getValue()));
            } catch (TableException e) {
                printFault(String.valueOf(e.getMessage()));
                worst = Math.max(worst, Exit.FAILED);
            }
        }
        return worst;
    }

    private void printFault(String message) {
        command.commandLine().getErr().println("varve: " + TextTable.printable(message));
    }
}

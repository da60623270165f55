package io.varve.cli.ddl;

import io.varve.catalog.Ddl;
import io.varve.cli.TableOptions;
import io.varve.command.Exit;
import io.varve.store.StorePaths;
import io.varve.table.Table;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code varve ddl}. */
@Command(name = "ddl", description = "Print the CREATE TABLE of each table, for a query engine.")
public final class DdlCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Mixin
    TableOptions target = new TableOptions();

    @Option(
            names = "--engine",
            paramLabel = "ENGINE",
            description = "spark (the default), hive, hive2 (for Hive 2 and 3), trino, athena or duckdb.")
    Ddl.Engine engine = Ddl.Engine.SPARK;

    @Option(names = "--database", paramLabel = "NAME", description = "The database or schema to create tables in.")
    @Nullable
    String database;

    private final Ddl.UniqueNames names = new Ddl.UniqueNames();

    @Override
    public Integer call() {
        return target.forEachTable(this::print);
    }

    private int print(String path, Table table) {
        String url = table.store().url();
        String name = names.next(path.isEmpty() ? StorePaths.name(url) : path);
        PrintWriter out = spec.commandLine().getOut();
        for (String statement : new Ddl(table, database, name).statements(engine)) {
            out.println(statement + ";");
            out.println();
        }
        out.flush();
        return Exit.OK;
    }
}

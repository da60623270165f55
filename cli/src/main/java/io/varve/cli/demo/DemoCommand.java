package io.varve.cli.demo;

import io.varve.cli.Logging;
import io.varve.cli.TextTable;
import io.varve.command.CommandException;
import io.varve.command.Exit;
import io.varve.embedded.Broker;
import io.varve.embedded.Postgres;
import io.varve.embedded.Wait;
import io.varve.embedded.Worker;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Follows a Postgres table into a lake on local disk, and checks the files against the database. */
@Command(
        name = "demo",
        description = {
            "Run the whole pipeline on embedded servers, then exit.",
            "Starts Postgres, Kafka, a schema registry, and a Connect worker with Debezium and Varve. It changes"
                    + " rows while an upsert table follows, materializes the changes, and compares both with the database."
        })
public final class DemoCommand implements Callable<Integer> {
    private final long started = System.nanoTime();

    @Spec
    CommandSpec spec;

    @Option(names = "--dir", paramLabel = "DIR", description = "Where the tables and the log go (default: varve-demo).")
    Path dir = Path.of("varve-demo");

    @Override
    public Integer call() throws IOException {
        DemoDirectory directory = DemoDirectory.prepare(dir);
        Logging.toFile(directory.log());
        try {
            runPipeline(directory);
        } catch (IllegalStateException | SQLException e) {
            String cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
            throw new CommandException(Exit.FAILED, cause + "\nThe demo's log is " + directory.log());
        }
        directory.deleteServers();
        out().println();
        step("Everything has stopped. Next: varve status " + directory.lake());
        return Exit.OK;
    }

    private void runPipeline(DemoDirectory directory) throws IOException, SQLException {
        Path servers = directory.servers();
        step("Starting Postgres, a schema registry, Kafka and Kafka Connect");
        // Kafka starts beside Postgres. It is the one to leave to another thread, since it cannot outlive this JVM.
        Future<Broker> startingBroker = CompletableFuture.supplyAsync(() -> Broker.start(servers.resolve("kafka")));
        try (Postgres postgres = Postgres.start(servers.resolve("postgres"));
                Connection database = postgres.connect();
                Connection duckDb = Queries.openDuckDb();
                Mirror mirror = new Mirror(directory.mirror(), Connectors.TABLE);
                EmbeddedRegistry registry = EmbeddedRegistry.start();
                Broker broker = Wait.result(startingBroker);
                Worker worker = Worker.builder(broker.bootstrapServers(), servers.resolve("connect"))
                        .start()) {
            step("Kafka runs at " + broker.bootstrapServers() + ", Connect at "
                    + worker.api().url());
            Shop shop = new Shop(database);
            step("Postgres has " + shop.changes() + " orders");
            broker.createTopic(Connectors.TOPIC, 3);
            Connectors connectors = new Connectors(worker.api(), registry);
            connectors.start(postgres, directory.lake(), directory.mirror(), servers.resolve("buffers"));
            step("Debezium and Varve run, with partition.by = " + Connectors.PARTITION_BY);

            Path table = directory.lake().resolve(Connectors.TABLE);
            awaitRows(shop.changes(), table, duckDb, connectors);
            step("The snapshot is in the lake");
            step("With write.mode=upsert, the Delta table " + directory.mirror().resolve(Connectors.TABLE)
                    + " follows Postgres");
            shop.makeChanges(what -> {
                step(what);
                awaitMirror(mirror, duckDb, database, connectors);
            });
            awaitRows(shop.changes(), table, duckDb, connectors);
            step("All " + shop.changes() + " changes are in the lake");

            out().println();
            DirectoryTree.print(directory.lake(), out());
            compare(currentRows(table, directory), duckDb, database);
        }
    }

    private void awaitMirror(Mirror mirror, Connection duckDb, Connection database, Connectors connectors)
            throws SQLException {
        long since = System.nanoTime();
        List<List<String>> expected = Queries.rows(database, Queries.WITHOUT_COUPONS);
        Wait.until("the Delta table to equal the database", () -> {
            connectors.requireNoFailure();
            return mirror.query(duckDb, Queries.WITHOUT_COUPONS).equals(Optional.of(expected));
        });
        step(String.format(
                Locale.ROOT,
                "  %.1f s later, the Delta table has the same %d rows",
                (System.nanoTime() - since) / 1e9,
                expected.size()));
    }

    private static void awaitRows(long rows, Path table, Connection duckDb, Connectors connectors) {
        Wait.until(rows + " rows in " + table, () -> {
            connectors.requireNoFailure();
            return Queries.countRows(duckDb, table) >= rows;
        });
    }

    /** Returns the SQL that makes a view of the rows that the database should hold now. */
    private String currentRows(Path changes, DemoDirectory directory) throws IOException {
        out().println();
        Optional<Materializer> materializer = Materializer.find();
        if (materializer.isEmpty()) {
            step("`varve materialize` needs Spark, which is not here (see SPARK_HOME). A query stands in for it");
            return Queries.lastChanges(changes);
        }
        Path current = directory.current().resolve(Connectors.TABLE);
        step("varve materialize " + changes + " " + current);
        step(materializer.get().run(changes, current, directory.servers()));
        out().println();
        DirectoryTree.print(directory.current(), out());
        return Queries.materialized(current);
    }

    private void compare(String view, Connection duckDb, Connection database) throws SQLException {
        Queries.execute(duckDb, view);
        out().printf("%nDuckDB reads the files:%n%n%s%n", view.indent(2));

        TextTable text = new TextTable("", "country", ">orders", ">coupons", ">total");
        Queries.rows(duckDb, Queries.SUMMARY).forEach(row -> text.add(labelled("files", row)));
        Queries.rows(database, Queries.SUMMARY).forEach(row -> text.add(labelled("Postgres", row)));
        text.print(out());

        List<List<String>> expected = Queries.rows(database, Queries.ALL_ROWS);
        if (!Queries.rows(duckDb, Queries.ALL_ROWS).equals(expected)) {
            throw new IllegalStateException("The files differ from the database.");
        }
        out().printf("%nThe files match the database: %d rows, every value the same.%n", expected.size());
    }

    private static Object[] labelled(String label, List<String> row) {
        return Stream.concat(Stream.of(label), row.stream()).toArray();
    }

    private void step(String text) {
        out().printf(Locale.ROOT, "[%4.1f s] %s%n", (System.nanoTime() - started) / 1e9, text)
                .flush();
    }

    private PrintWriter out() {
        return spec.commandLine().getOut();
    }
}

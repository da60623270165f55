package io.varve.cli.status;

import io.varve.cli.TextTable;
import io.varve.command.Units;
import io.varve.common.Quantities;
import io.varve.table.admin.Status;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** A lake's status, for a person: one line for each table, and then what is wrong with any. */
final class LakeText {
    private LakeText() {}

    /** @param unreadable the names of the tables that gave no status */
    static void print(
            Map<String, TableHealth> tables, Set<String> unreadable, boolean withLag, Instant now, PrintWriter out) {
        SortedMap<String, List<Object>> lines = new TreeMap<>();
        unreadable.forEach(name -> lines.put(name, List.of(label(name), "UNREADABLE", "", "", "", "")));
        tables.forEach((name, table) -> lines.put(name, line(name, table, withLag, now)));
        TextTable text =
                new TextTable("Table", "Health", ">Rows", ">Last commit", ">Small files", withLag ? ">Lag" : "");
        lines.values().forEach(line -> text.add(line.toArray()));
        text.print(out);

        out.println();
        tables.forEach((name, table) -> table.problems()
                .forEach(problem -> out.println(
                        TextTable.printable(label(name) + ": " + problem.kind().label() + ". " + problem.message()))));
        long healthy = tables.values().stream().filter(TableHealth::isHealthy).count();
        out.println("Healthy: " + Units.count(healthy) + " of " + Quantities.count(lines.size(), "table") + "."
                + (withLag ? "" : " Add --bootstrap-servers to check lag and tasks.")
                + " Give a table's URL for its details.");
    }

    private static List<Object> line(String name, TableHealth table, boolean withLag, Instant now) {
        Status status = table.status();
        TableLag lag = table.lag();
        return List.of(
                label(name),
                table.isHealthy()
                        ? "healthy"
                        : table.problems().stream()
                                .map(problem -> problem.kind().label())
                                .distinct()
                                .collect(Collectors.joining(", ")),
                status.rows().isPresent() ? Units.count(status.rows().getAsLong()) : "?",
                Units.age(Duration.between(status.state().time(), now)) + " ago",
                Units.count(status.smallFiles()),
                lag != null ? Units.count(lag.records()) : withLag ? "?" : "");
    }

    private static String label(String name) {
        return name.isEmpty() ? "." : name;
    }
}

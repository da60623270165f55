package io.varve.table;

import io.varve.common.SettingException;
import io.varve.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.SortedMap;
import java.util.TreeMap;

/** Opens and finds tables, in any format on the class path. */
public final class Tables {
    // In a Connect worker, a background thread's context class loader does not see the plugin.
    private static final List<TableFormat> FORMATS =
            ServiceLoader.load(TableFormat.class, Tables.class.getClassLoader()).stream()
                    .map(ServiceLoader.Provider::get)
                    .toList();

    private Tables() {}

    /** The values that {@code table.format} may have. */
    public static List<String> formats() {
        return FORMATS.stream().map(TableFormat::name).sorted().toList();
    }

    /**
     * Opens a table, which need not have a log yet.
     *
     * @throws TableException if the directory holds another format's log
     */
    public static Table open(Store directory, String format, Map<String, String> settings, TableContext surroundings) {
        refuseOtherFormats(directory, format);
        return format(format).open(directory, settings, surroundings);
    }

    /** The format that {@code table.format} names. Makes no request. */
    public static TableFormat format(String name) {
        return FORMATS.stream()
                .filter(known -> known.name().equalsIgnoreCase(name.strip()))
                .findFirst()
                .orElseThrow(() -> new SettingException(
                        "table.format", "is '" + name + "'. Use one of: " + String.join(", ", formats()) + "."));
    }

    /**
     * Keeps a second kind of log out of a table's directory.
     *
     * @throws TableException if the directory holds a log of another format than this one
     */
    public static void refuseOtherFormats(Store directory, String format) {
        TableFormat chosen = format(format);
        for (TableFormat other : FORMATS) {
            if (!other.name().equals(chosen.name()) && other.isIn(directory)) {
                throw new TableException(directory.url() + " holds a table of format " + other.name() + ", not "
                        + chosen.name() + ". Set table.format=" + other.name()
                        + ", or write to another directory; `varve reprocess` converts a table.");
            }
        }
    }

    /** Whether a path below a table's directory belongs to another table, of any format, that lies inside it. */
    public static boolean isInNestedTable(Store table, String path) {
        for (int slash = path.indexOf('/'); slash > 0; slash = path.indexOf('/', slash + 1)) {
            Store inner = table.child(path.substring(0, slash));
            if (FORMATS.stream().anyMatch(format -> format.isIn(inner))) {
                return true;
            }
        }
        return false;
    }

    /** Opens the table in a directory, in whichever format it has; empty if there is no log. */
    public static Optional<Table> find(Store directory, Map<String, String> settings, TableContext surroundings) {
        return FORMATS.stream()
                .filter(format -> format.isIn(directory))
                .findFirst()
                .map(format -> format.open(directory, settings, surroundings));
    }

    /**
     * The tables in and below a directory, by their paths from it, which may have slashes. If the directory is itself
     * a table, its name is empty.
     */
    public static SortedMap<String, Table> in(Store lake, Map<String, String> settings, TableContext surroundings) {
        SortedMap<String, Table> tables = new TreeMap<>();
        List<String> level = List.of("");
        while (!level.isEmpty()) {
            List<String> below = new ArrayList<>();
            for (Visit visit :
                    Requests.map(surroundings.requests(), level, name -> visit(lake, name, settings, surroundings))) {
                visit.table().ifPresent(table -> tables.put(visit.name(), table));
                below.addAll(visit.below());
            }
            level = below;
        }
        return tables;
    }

    private static Visit visit(Store lake, String name, Map<String, String> settings, TableContext surroundings) {
        List<String> children = lake.directories(name);
        // Every format keeps its log in a directory that readers skip.
        Optional<Table> table = children.stream().anyMatch(child -> child.startsWith("_"))
                ? find(name.isEmpty() ? lake : lake.child(name), settings, surroundings)
                : Optional.empty();
        // Below a plain name, name=value is a partition: of a table, or of another sink's topic.
        boolean partitioned = !name.isEmpty()
                && !name.contains("=")
                && !settings.getOrDefault("table.name", "").contains("=");
        List<String> below = children.stream()
                .filter(child -> !partitioned || !child.contains("="))
                .filter(child -> !child.startsWith("_varve") && (table.isEmpty() || !isPartOfTable(child)))
                .map(child -> name.isEmpty() ? child : name + "/" + child)
                .toList();
        return new Visit(name, table, below);
    }

    /** A table may have very many partition directories, so only its other directories are searched. */
    private static boolean isPartOfTable(String child) {
        return child.isEmpty() || child.startsWith("_") || child.contains("=") || Character.isDigit(child.charAt(0));
    }

    private record Visit(String name, Optional<Table> table, List<String> below) {}
}

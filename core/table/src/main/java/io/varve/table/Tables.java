package io.varve.table;

import io.varve.common.SettingException;
import io.varve.store.Store;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Opens and finds tables, in any format on the class path. */
public final class Tables {
    /** The {@code table.format} of a config that names none. */
    public static final String DEFAULT_FORMAT = "directory";

    // In a Connect worker, a background thread's context class loader does not see the plugin.
    private static final List<TableFormat> FORMATS =
            ServiceLoader.load(TableFormat.class, Tables.class.getClassLoader()).stream()
                    .map(ServiceLoader.Provider::get)
                    .sorted(Comparator.comparing(
                                    (TableFormat format) -> !format.name().equals(Tables.DEFAULT_FORMAT))
                            .thenComparing(TableFormat::name))
                    .toList();

    private Tables() {}

    /** The default format, and then the others by name. */
    public static List<TableFormat> formats() {
        return FORMATS;
    }

    /** The {@linkplain TableFormat#settingPrefixes key prefixes} of all formats. */
    public static List<String> settingPrefixes() {
        return FORMATS.stream()
                .flatMap(format -> format.settingPrefixes().stream())
                .toList();
    }

    /** The format that {@code table.format} names. Makes no request. */
    public static TableFormat format(String name) {
        return FORMATS.stream()
                .filter(known -> known.name().equalsIgnoreCase(name.strip()))
                .findFirst()
                .orElseThrow(() -> new SettingException(
                        "table.format",
                        "is '" + name + "'. Use one of: "
                                + FORMATS.stream()
                                        .map(TableFormat::name)
                                        .sorted()
                                        .collect(Collectors.joining(", ")) + "."));
    }

    /**
     * Opens a table, which need not have a log yet.
     *
     * @throws TableException if its directory holds another format's log
     */
    public static Table open(
            TableLocation location, String format, Map<String, String> settings, TableContext context) {
        Table table = format(format).open(location, settings, context);
        refuseOtherFormats(table);
        return table;
    }

    /**
     * Keeps a second kind of log out of a table's directory.
     *
     * @throws TableException if the directory holds a log of another format
     */
    public static void refuseOtherFormats(Table table) {
        String chosen = table.format().name();
        for (TableFormat other : FORMATS) {
            if (!other.name().equals(chosen) && other.isIn(table.store())) {
                throw new TableException(table.store().url() + " holds a table of format " + other.name() + ", not "
                        + chosen + ". Set table.format=" + other.name()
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

    /** Of a listing of a table's files, those that belong to no table inside it. */
    public static List<Store.Entry> withoutNestedTables(Store table, List<Store.Entry> files) {
        Set<String> nested = new HashSet<>();
        for (TableFormat format : FORMATS) {
            String log = "/" + format.logDirectory() + "/";
            files.stream()
                    .map(Store.Entry::path)
                    .filter(path -> path.contains(log))
                    .map(path -> path.substring(0, path.indexOf(log)))
                    .distinct()
                    // A log directory that readers do not skip may be a partition's directory of the same name.
                    .filter(inner -> log.startsWith("/_") || format.isIn(table.child(inner)))
                    .forEach(inner -> nested.add(inner + "/"));
        }
        return files.stream()
                .filter(file -> nested.stream().noneMatch(file.path()::startsWith))
                .toList();
    }

    /** Opens the table at a location, in whichever format it has; empty if there is none. */
    public static Optional<Table> find(TableLocation location, Map<String, String> settings, TableContext context) {
        return FORMATS.stream()
                .filter(format -> format.exists(location, settings))
                .findFirst()
                .map(format -> format.open(location, settings, context));
    }

    /**
     * The tables in and below a directory, by their paths from it, which may have slashes. If the directory is itself
     * a table, its name is empty.
     */
    public static SortedMap<String, Table> in(Store lake, Map<String, String> settings, TableContext context) {
        SortedMap<String, Table> tables = new TreeMap<>();
        List<String> level = List.of("");
        while (!level.isEmpty()) {
            List<String> below = new ArrayList<>();
            for (Visit visit : Requests.map(context.requests(), level, name -> visit(lake, name, settings, context))) {
                visit.table().ifPresent(table -> tables.put(visit.name(), table));
                below.addAll(visit.below());
            }
            level = below;
        }
        for (TableFormat format : FORMATS) {
            format.namesInCatalog(lake, settings)
                    .forEach(name -> tables.put(name, format.open(new TableLocation(lake, name), settings, context)));
        }
        return tables;
    }

    private static Visit visit(Store lake, String name, Map<String, String> settings, TableContext context) {
        List<String> children = lake.directories(name);
        boolean mayHaveLog = FORMATS.stream()
                .anyMatch(format -> children.contains(format.logDirectory().split("/", -1)[0]));
        Optional<Table> table = mayHaveLog ? find(new TableLocation(lake, name), settings, context) : Optional.empty();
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

    /** The formats that can do something, as a message offers them: {@code delta or iceberg}. */
    public static String namesSupporting(Capability capability) {
        return FORMATS.stream()
                .filter(format -> format.supports(capability))
                .map(TableFormat::name)
                .collect(Collectors.joining(" or "));
    }
}

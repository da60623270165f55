package io.varve.catalog;

import static io.varve.catalog.TypeNames.backticks;
import static io.varve.catalog.TypeNames.hiveText;
import static io.varve.catalog.TypeNames.quoted;
import static io.varve.catalog.TypeNames.text;

import io.varve.catalog.HiveDefinition.HiveColumn;
import io.varve.formats.FileFormat;
import io.varve.row.type.ColumnType.Field;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.time.Year;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The statements that make a table known to a query engine. */
public final class Ddl {
    /** The query engines. */
    public enum Engine {
        SPARK,
        HIVE,
        /** Hive 2 and 3. */
        HIVE2,
        TRINO,
        ATHENA,
        DUCKDB
    }

    /** Gives the tables of one lake legal names that differ, as a catalog would. */
    public static final class UniqueNames {
        private final Set<String> taken = new HashSet<>();

        public String next(String name) {
            return taken.add(LegalNames.table(name)) ? LegalNames.table(name) : LegalNames.secondChoice(name);
        }
    }

    private final Table table;
    private final TableState state;
    private final CatalogTable shape;
    private final @Nullable String database;
    private final String name;

    /**
     * Reads the table's newest state.
     *
     * @param name one of {@link UniqueNames}
     * @throws TableException if the table has no columns
     */
    public Ddl(Table table, @Nullable String database, String name) {
        this.table = table;
        this.state = table.requireState();
        this.shape = CatalogTable.of(table, state);
        this.database = database;
        this.name = name;
    }

    /**
     * The statements, in the order to run them, with no semicolons.
     *
     * @throws TableException if the engine cannot read such a table
     */
    public List<String> statements(Engine engine) {
        if (table.format().supports(Capability.HIDDEN_PARTITIONING)
                && engine != Engine.TRINO
                && engine != Engine.DUCKDB) {
            throw new TableException(
                    shape.url() + " is in " + shape.tableFormat().displayName()
                            + "'s format, for which this engine's CREATE TABLE would make a new, empty table in the same place."
                            + " Set the sink's catalog, or call the engine's register_table with the newest metadata file.");
        }
        return switch (engine) {
            case SPARK -> spark();
            case HIVE -> hive(shape);
            case HIVE2 -> hive(shape.withTimestampsAsNumbers());
            case TRINO -> trino();
            case ATHENA -> athena();
            case DUCKDB -> duckDb();
        };
    }

    private List<String> spark() {
        String create = "CREATE TABLE IF NOT EXISTS " + name(TypeNames::backticks);
        String location = "\nLOCATION " + hiveText(shape.location("s3a"));
        if (shape.isReadByItsLog()) {
            return List.of(create + "\nUSING " + shape.tableFormat().name() + location);
        }
        List<Field> keys = shape.partitionColumns();
        create += block(
                Stream.concat(shape.columns().stream(), keys.stream()).toList(),
                column -> backticks(column.name()) + " " + TypeNames.spark(column.type()));
        create += "\nUSING " + shape.format();
        if (!shape.partitioning().isHiveStyle()) {
            create += "\nOPTIONS (recursiveFileLookup true)";
        } else if (!keys.isEmpty()) {
            create += "\nPARTITIONED BY (" + join(keys, key -> backticks(key.name())) + ")";
        }
        return withRepair(create + location);
    }

    private List<String> hive(CatalogTable seen) {
        if (shape.isReadByItsLog()) {
            throw new TableException(shape.url() + " is a "
                    + shape.tableFormat().displayName() + " table, which Hive does not read. Use another engine.");
        }
        String create = external(HiveDefinition.of(seen, false, TypeNames::backticks), new LinkedHashMap<>());
        return shape.partitioning().isHiveStyle()
                ? withRepair(create)
                : List.of("SET mapreduce.input.fileinputformat.input.dir.recursive=true", create);
    }

    private List<String> athena() {
        if (shape.isReadByItsLog()) {
            return List.of("CREATE EXTERNAL TABLE IF NOT EXISTS " + name(TypeNames::backticks) + "\nLOCATION "
                    + hiveText(shape.location("s3") + "/") + "\nTBLPROPERTIES ('table_type' = "
                    + hiveText(shape.tableType()) + ")");
        }
        HiveDefinition definition = HiveDefinition.of(shape, true, TypeNames::backticks);
        PartitionProjection projection = new PartitionProjection(
                table.store(), shape, definition, Year.from(state.time().atOffset(ZoneOffset.UTC)));
        HiveDefinition projected = new HiveDefinition(
                definition.location() + "/",
                definition.storage(),
                definition.columns(),
                projection.keys(),
                definition.parameters());
        return List.of(projection.notes() + external(projected, projection.properties()));
    }

    private String external(HiveDefinition definition, Map<String, String> properties) {
        Function<HiveColumn, String> column = field -> backticks(field.name()) + " " + field.type();
        String avroSchema = definition.parameters().get(HiveDefinition.AVRO_SCHEMA);
        if (avroSchema != null) {
            properties.put(HiveDefinition.AVRO_SCHEMA, avroSchema);
        }
        return "CREATE EXTERNAL TABLE IF NOT EXISTS " + name(TypeNames::backticks)
                + block(definition.columns(), column)
                + (shape.levels().isEmpty()
                        ? ""
                        : "\nPARTITIONED BY (" + join(definition.partitionKeys(), column) + ")")
                + (shape.format() == FileFormat.JSON
                        ? "\nROW FORMAT SERDE " + hiveText(definition.storage().serde()) + "\nSTORED AS TEXTFILE"
                        : "\nSTORED AS " + shape.format().name())
                + "\nLOCATION " + hiveText(definition.location())
                + (properties.isEmpty()
                        ? ""
                        : "\nTBLPROPERTIES" + block(List.copyOf(properties.entrySet()), Ddl::property));
    }

    private static String property(Map.Entry<String, String> property) {
        String value = hiveText(property.getValue());
        // The template is the one place where Athena is meant to fill in names.
        return hiveText(property.getKey()) + " = "
                + (property.getKey().equals(PartitionProjection.TEMPLATE) ? value.replace("=$\\{", "=${") : value);
    }

    private List<String> trino() {
        String target =
                "schema_name => " + text(database == null ? "default" : database) + ", table_name => " + text(name);
        String location = text(shape.location("s3"));
        if (shape.isReadByItsLog()) {
            return List.of("CALL system.register_table(" + target + ", table_location => " + location + ")");
        }
        HiveDefinition definition = HiveDefinition.of(shape, false, UnaryOperator.identity());
        List<String> columns = new ArrayList<>();
        addTrinoColumns(definition.columns(), shape.columns(), columns);
        addTrinoColumns(definition.partitionKeys(), shape.partitionColumns(), columns);
        List<String> options = new ArrayList<>(List.of(
                "external_location = " + location,
                "format = " + text(shape.format().name())));
        String avroSchema = definition.parameters().get(HiveDefinition.AVRO_SCHEMA);
        if (avroSchema != null) {
            // Without it, Trino takes microseconds for milliseconds, and finds no field with a capital letter.
            options.add("avro_schema_literal = " + text(avroSchema));
        }
        if (!shape.levels().isEmpty()) {
            options.add("partitioned_by = ARRAY[" + join(definition.partitionKeys(), key -> text(key.name())) + "]");
        }
        String create = (shape.partitioning().isHiveStyle() ? "" : "-- Needs hive.recursive-directories=true.\n")
                + "CREATE TABLE IF NOT EXISTS " + quoted(database == null ? "default" : database) + "." + quoted(name)
                + block(columns, Function.identity()) + "\nWITH" + block(options, Function.identity());
        return shape.levels().isEmpty()
                ? List.of(create)
                : List.of(
                        create,
                        "CALL system.sync_partition_metadata(" + target + ", mode => 'ADD', case_sensitive => false)");
    }

    private void addTrinoColumns(List<HiveColumn> names, List<Field> types, List<String> columns) {
        for (int i = 0; i < names.size(); i++) {
            columns.add(quoted(names.get(i).name()) + " "
                    + TypeNames.trino(types.get(i).type(), shape.format()));
        }
    }

    /** A view, since a DuckDB table would be a copy that never sees another commit. */
    private List<String> duckDb() {
        String view = "CREATE OR REPLACE VIEW " + name(TypeNames::quoted) + " AS\nSELECT * FROM ";
        String location = shape.location("s3").replaceFirst("^file://", "");
        if (shape.isReadByItsLog()) {
            return List.of(view + shape.tableFormat().name() + "_scan(" + text(location) + ")");
        }
        Function<Field, String> typed = column -> text(column.name()) + ": " + text(TypeNames.duckDb(column.type()));
        boolean json = shape.format() == FileFormat.JSON;
        String files = location.replaceAll("[*?\\[]", "[$0]") + "/**/*." + shape.format() + (json ? "*" : "");
        List<String> arguments = new ArrayList<>(List.of(text(files)));
        if (json) {
            arguments.add("format = 'newline_delimited'");
            arguments.add("columns = {" + join(shape.columns(), typed) + "}");
        } else {
            arguments.add("union_by_name = true");
        }
        arguments.add("hive_partitioning = " + !shape.levels().isEmpty());
        if (!shape.levels().isEmpty()) {
            arguments.add("hive_types = {" + join(shape.partitionColumns(), typed) + "}");
        }
        return List.of(view + "read_" + shape.format()
                + block(arguments, Function.identity()).strip());
    }

    private List<String> withRepair(String create) {
        return shape.levels().isEmpty()
                ? List.of(create)
                : List.of(create, "MSCK REPAIR TABLE " + name(TypeNames::backticks));
    }

    private String name(UnaryOperator<String> quote) {
        return (database == null ? "" : quote.apply(database) + ".") + quote.apply(name);
    }

    private static <T> String block(List<T> items, Function<T, String> spelling) {
        return items.stream().map(spelling).collect(Collectors.joining(",\n  ", " (\n  ", "\n)"));
    }

    private static <T> String join(List<T> items, Function<T, String> spelling) {
        return items.stream().map(spelling).collect(Collectors.joining(", "));
    }
}

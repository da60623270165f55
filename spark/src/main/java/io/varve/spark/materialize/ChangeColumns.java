package io.varve.spark.materialize;

import io.varve.common.UserException;
import io.varve.formats.Columns;
import io.varve.spark.data.KafkaColumns;
import io.varve.spark.data.Records;
import io.varve.spark.data.TableShape;
import io.varve.table.TableException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;

/**
 * Which columns of a change table are the database's, and which of those are its key.
 *
 * @param data the database's columns, by their names in the change table
 * @param key some of {@code data}; empty if the table has none
 * @param excluded the columns that the user wants left out
 * @param target the schema of the current rows, with a field for each of {@code data}
 */
record ChangeColumns(List<String> data, List<String> key, List<String> excluded, Schema target)
        implements Serializable {
    static final String OP = "__op";
    static final String DELETED = "__deleted";
    static final String POSITION = "__position";
    static final String UNCHANGED = "__unchanged";
    static final String OLD_KEY = "__old_key";
    /** The database's time, as Varve's transform and then Debezium's name it; last, the connector's. */
    static final List<String> TIMES = List.of("__source_ts", "__source_ts_ms", "__ts_ms");

    private static final Set<String> ADDED = Set.of(OP, DELETED, POSITION, UNCHANGED, OLD_KEY, TIMES.get(0));

    /**
     * @param key the key's columns as the user or the log names them
     * @throws TableException if the table holds no flat rows
     */
    static ChangeColumns of(TableShape source, List<String> key, List<String> excluded) {
        if (Columns.isBare(source.schema())) {
            throw new TableException(source.address() + " holds values with no columns, such as JSON with no schema."
                    + " Land the topic with file.format=parquet.");
        } else if (source.column(OP).isEmpty()
                && Stream.of("op", "after", "source")
                        .allMatch(name -> source.column(name).isPresent())) {
            throw new TableException(source.address() + " holds Debezium's envelopes, not rows. Land the topic with"
                    + " the transform io.varve.smt.UnwrapDebezium.");
        }
        // Debezium's own transform may add any field of the envelope, under a name that starts so.
        boolean ours = source.column(UNCHANGED).isPresent();
        List<String> data = new ArrayList<>(source.schema().getFields().stream()
                .map(Columns::name)
                .filter(name -> ours ? !isAdded(name) : !name.startsWith("__"))
                .toList());
        List<String> left = excluded.stream()
                .flatMap(name -> find(name, data).stream())
                .sorted()
                .toList();
        data.removeAll(left);
        if (data.isEmpty()) {
            throw new TableException(source.address() + " has no columns of the database's to write.");
        }
        List<String> keyColumns = key.stream()
                .map(name -> find(name, data)
                        .orElseThrow(() -> new UserException("The key's column '" + name + "' is not in "
                                + source.address() + ". Give --key with some of: " + String.join(", ", data) + ".")))
                .distinct()
                .toList();
        List<Schema.Field> fields = Records.fields(source.schema(), Set.copyOf(data)::contains).stream()
                .map(ChangeColumns::underDatabaseName)
                .toList();
        return new ChangeColumns(List.copyOf(data), keyColumns, left, Records.with(source.schema(), fields));
    }

    /** The column that a person means by a name. */
    static Optional<String> find(String typed, List<String> columns) {
        String name = typed.strip().replaceFirst("^([\"`])(.*)\\1$", "$2");
        return Stream.concat(
                        columns.stream().filter(column -> databaseName(column).equals(name)),
                        columns.stream().filter(name::equalsIgnoreCase))
                .findFirst();
    }

    boolean isKeyless() {
        return key.isEmpty();
    }

    /** The columns that tell rows apart: with no key, all. */
    List<String> identity() {
        return isKeyless() ? data : key;
    }

    /** Makes keys from rows of the target. */
    Key.Maker targetKeys() {
        return Key.maker(
                target,
                isKeyless()
                        ? IntStream.range(0, data.size()).toArray()
                        : key.stream().mapToInt(data::indexOf).toArray());
    }

    private static boolean isAdded(String name) {
        return ADDED.contains(name) || KafkaColumns.ALL.contains(name) || name.matches(OLD_KEY + "__\\d+");
    }

    /** A column that had the name of an added one got an underscore after it. */
    static String databaseName(String column) {
        String before = column.endsWith("_") ? column.substring(0, column.length() - 1) : column;
        return isAdded(before.toLowerCase(Locale.ROOT)) ? before : column;
    }

    private static Schema.Field underDatabaseName(Schema.Field field) {
        String name = databaseName(Columns.name(field));
        if (name.equals(Columns.name(field))) {
            return field;
        }
        Schema.Field renamed = new Schema.Field(name, field.schema());
        Optional.ofNullable(Columns.id(field)).ifPresent(id -> renamed.addProp(Columns.ID, id));
        return renamed;
    }
}

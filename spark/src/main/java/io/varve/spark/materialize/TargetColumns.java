package io.varve.spark.materialize;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.row.KeyEncoder;
import io.varve.common.UserException;
import io.varve.row.Columns;
import io.varve.spark.data.RecordSchemas;
import io.varve.spark.data.TableShape;
import io.varve.table.TableException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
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
record TargetColumns(List<String> data, List<String> key, List<String> excluded, Schema target)
        implements Serializable {
    /**
     * @param key the key's columns as the user or the log names them
     * @throws TableException if the table holds no flat rows
     */
    static TargetColumns of(TableShape source, List<String> key, List<String> excluded) {
        if (Columns.isBare(source.schema())) {
            throw new TableException(source.address() + " holds values with no columns, such as JSON with no schema."
                    + " Land the topic with file.format=parquet.");
        } else if (source.column(ChangeColumns.OP).isEmpty()
                && Stream.of("op", "after", "source")
                        .allMatch(name -> source.column(name).isPresent())) {
            throw new TableException(source.address() + " holds Debezium's envelopes, not rows. Land the topic with"
                    + " the transform io.varve.smt.UnwrapDebezium.");
        }
        // Debezium's own transform may add any field of the envelope, under a name that starts so.
        boolean ours = source.column(ChangeColumns.UNCHANGED).isPresent();
        boolean documents = hasDocuments(source);
        List<String> data = new ArrayList<>(source.schema().getFields().stream()
                .map(Columns::name)
                .filter(name -> ours ? !ChangeColumns.isAdded(name) : !name.startsWith("__"))
                .filter(name -> !(documents && name.equals(ChangeColumns.PATCH)))
                .toList());
        List<String> left = excluded.stream()
                .flatMap(name -> find(name, data).stream())
                .sorted()
                .toList();
        if (left.contains(ChangeColumns.WHOLE_DOCUMENT)) {
            throw new UserException(ChangeColumns.WHOLE_DOCUMENT + " cannot be excluded, because MongoDB's partial"
                    + " updates are applied to it. Take it out of --exclude.");
        }
        data.removeAll(left);
        if (data.isEmpty()) {
            throw new TableException(
                    source.address() + " has no columns from the source database to write. Check --exclude.");
        }
        List<String> keyColumns = key.stream()
                .map(name -> find(name, data)
                        // ExtractNewDocumentState calls the same field id in the key, and _id in the row.
                        .or(() -> name.equals(ChangeColumns.DOCUMENT_ID)
                                ? find(ChangeColumns.MONGO_ID, data)
                                : Optional.empty())
                        .orElseThrow(() -> new UserException("The key's column '" + name + "' is not in "
                                + source.address() + ". Give --key with some of: " + String.join(", ", data) + ".")))
                .distinct()
                .toList();
        List<Schema.Field> fields = RecordSchemas.fields(source.schema(), Set.copyOf(data)::contains).stream()
                .map(TargetColumns::underDatabaseName)
                .toList();
        return new TargetColumns(List.copyOf(data), keyColumns, left, RecordSchemas.with(source.schema(), fields));
    }

    static boolean hasDocuments(TableShape source) {
        return source.column(ChangeColumns.DOCUMENT).isPresent()
                || source.column(ChangeColumns.WHOLE_DOCUMENT).isPresent();
    }

    /** The column that a person means by a name. */
    static Optional<String> find(String typed, List<String> columns) {
        String name = typed.strip().replaceFirst("^([\"`])(.*)\\1$", "$2");
        return Stream.concat(
                        columns.stream()
                                .filter(column -> ChangeColumns.unescape(column).equals(name)),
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
    KeyEncoder targetKeys() {
        return new KeyEncoder(
                target,
                isKeyless()
                        ? IntStream.range(0, data.size()).toArray()
                        : key.stream().mapToInt(data::indexOf).toArray());
    }

    private static Schema.Field underDatabaseName(Schema.Field field) {
        String name = ChangeColumns.unescape(Columns.name(field));
        if (name.equals(Columns.name(field))) {
            return field;
        }
        Schema.Field renamed = new Schema.Field(name, field.schema());
        Optional.ofNullable(Columns.id(field)).ifPresent(id -> renamed.addProp(Columns.ID, id));
        return renamed;
    }
}

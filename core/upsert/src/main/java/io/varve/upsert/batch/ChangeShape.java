package io.varve.upsert.batch;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.row.Columns;
import io.varve.upsert.files.TableColumns;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;

/** Tells the source's columns from the change columns, in the rows of one schema. */
public final class ChangeShape {
    private final Schema schema;
    private final boolean unwrapped;
    private final boolean debeziums;

    public ChangeShape(Schema schema) {
        this.schema = schema;
        unwrapped = field(ChangeColumns.UNCHANGED) >= 0;
        int deleted = field(ChangeColumns.DELETED);
        debeziums =
                field(ChangeColumns.OP) >= 0 || (deleted >= 0 && type(deleted).getType() == Schema.Type.STRING);
    }

    /** The columns that the table keeps of such rows. */
    public Schema storedSchema() {
        return ColumnPicker.schemaOf(schema, stored());
    }

    Schema schema() {
        return schema;
    }

    /** Whether {@code UnwrapDebezium} made the rows, so that they name the values that Debezium did not send. */
    boolean isUnwrapped() {
        return unwrapped;
    }

    /** The position of a column; -1 if there is none. */
    int field(String name) {
        return schema.getFields().stream()
                .filter(field -> Columns.name(field).equals(name))
                .mapToInt(Schema.Field::pos)
                .findFirst()
                .orElse(-1);
    }

    Schema type(int field) {
        return Columns.withoutNull(schema.getFields().get(field).schema());
    }

    /** The position of a MongoDB update's description; -1 if there is none. */
    int patch() {
        return unwrapped ? field(ChangeColumns.PATCH) : -1;
    }

    List<Schema.Field> stored() {
        return schema.getFields().stream().filter(this::isStored).toList();
    }

    /** The fields that tell rows apart, as far as these rows have them. */
    List<Schema.Field> identity(List<String> key) {
        return identity(stored(), key);
    }

    static List<Schema.Field> identity(List<Schema.Field> fields, List<String> key) {
        List<Schema.Field> identity = new ArrayList<>();
        for (Schema.Field field : fields) {
            String name = ColumnPicker.storedName(field);
            if (key.isEmpty() ? TableColumns.isSourceColumn(name) : key.stream().anyMatch(name::equalsIgnoreCase)) {
                identity.add(field);
            }
        }
        return identity;
    }

    private boolean isStored(Schema.Field field) {
        String name = Columns.name(field);
        if (KafkaColumns.ALL.contains(name) || name.equals(ChangeColumns.POSITION)) {
            return true;
        } else if (unwrapped) {
            return !ChangeColumns.isAdded(name) && field.pos() != patch();
        }
        // Debezium's own transform may add any field of the envelope, under a name that starts so.
        return debeziums ? !name.startsWith("__") : !name.equals(ChangeColumns.DELETED);
    }
}

package io.varve.connector.row.column;

import io.varve.connector.row.value.BadValueException;
import io.varve.row.binary.AvroOutput;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** A place for one value, which may be allowed to be NULL: a field, a list's item, or a map's key or value. */
public final class Slot {
    /** Shared by all row schemas, since a union takes several times the memory of its field. */
    private static final Map<Schema.Type, Schema> NULLABLE = Stream.of(
                    Schema.Type.BOOLEAN,
                    Schema.Type.INT,
                    Schema.Type.LONG,
                    Schema.Type.FLOAT,
                    Schema.Type.DOUBLE,
                    Schema.Type.STRING,
                    Schema.Type.BYTES)
            .collect(Collectors.toUnmodifiableMap(type -> type, type -> RowColumn.nullable(Schema.create(type))));

    private final RowColumn column;
    private final RowColumn.Writer writer;
    private final boolean optional;

    /** Whether a value has the index of its branch before it. A union writes that index itself. */
    private final boolean marksValues;

    /** Whether NULL takes a byte, as it does unless the column can hold nothing else. */
    private final boolean marksNull;

    public Slot(RowColumn column, boolean optional) {
        this.column = column;
        this.optional = optional;
        writer = column.writer();
        marksValues = optional && !column.schema().isUnion();
        marksNull = column.schema().getType() != Schema.Type.NULL;
    }

    public RowColumn column() {
        return column;
    }

    public Schema schema() {
        Schema type = column.schema();
        if (!optional || type.getType() == Schema.Type.NULL) {
            return type;
        }
        Schema plain = type.hasProps() ? null : NULLABLE.get(type.getType());
        if (plain != null) {
            return plain;
        }
        List<Schema> branches = new ArrayList<>(List.of(Schema.create(Schema.Type.NULL)));
        branches.addAll(type.isUnion() ? type.getTypes() : List.of(type));
        return Schema.createUnion(branches);
    }

    public void write(@Nullable Object value, AvroOutput out) {
        if (value == null || (value instanceof Struct && optional && writer.standsForNull(value))) {
            if (!optional) {
                throw new BadValueException("it is NULL, and its schema does not allow that. Make the field optional.");
            }
            if (marksNull) {
                out.write(0);
            }
            return;
        }
        if (marksValues) {
            out.writeSecondBranch();
        }
        writer.write(value, out);
    }

    @Nullable
    Copier copier(Schema source) {
        return Copiers.slot(source, optional, column.copier());
    }
}

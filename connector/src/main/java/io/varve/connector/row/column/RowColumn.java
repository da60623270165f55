package io.varve.connector.row.column;

import io.varve.row.binary.AvroOutput;
import java.util.List;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A type in a row, and the two ways in which values get there.
 *
 * @param writer takes a Connect value
 * @param copier given the Avro schema that the value came in, the way from those bytes; null if there is none
 */
public record RowColumn(Schema schema, Writer writer, Function<Schema, @Nullable Copier> copier) {

    /** Writes a value that is not null. */
    public interface Writer {
        void write(Object value, AvroOutput out);

        /** Whether to write NULL in place of this value, where NULL is allowed. */
        default boolean standsForNull(Object value) {
            return false;
        }
    }

    public RowColumn(Schema schema, Writer writer) {
        this(schema, writer, source -> null);
    }

    public static Schema nullable(Schema type) {
        return Schema.createUnion(List.of(Schema.create(Schema.Type.NULL), type));
    }

    public static Schema logical(Schema.Type type, String logicalType) {
        Schema schema = Schema.create(type);
        schema.addProp("logicalType", logicalType);
        // Parsing sets the logical type that goes with the property, where Avro knows one.
        return new Schema.Parser().parse(schema.toString());
    }
}

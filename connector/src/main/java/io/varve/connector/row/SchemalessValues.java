package io.varve.connector.row;

import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Finds a schema for each value that came with none: the one given in the config, or one that is inferred.
 *
 * <p>Inference builds on the shapes that the table has accepted, so that records with different optional fields share
 * one schema. It never builds on any other: a field that the table refuses would then sink every later record.
 */
final class SchemalessValues {
    private static final int KEPT_SHAPES = 64;

    private final @Nullable Schema given;
    private final Coercion coercion;
    private final Map<Shape, Schema> schemas = new HashMap<>();
    private Shape accepted = Shape.Scalar.UNKNOWN;
    private Schema acceptedSchema = accepted.schema();
    private @Nullable Shape offered;

    SchemalessValues(@Nullable GivenSchema given, Warnings warnings) {
        this.given = given == null ? null : given.schema();
        this.coercion = new Coercion(given, warnings);
    }

    Typed type(Object value) {
        if (given != null) {
            return new Typed(given, coercion.to(given, value, 0));
        }
        Shape shape;
        try {
            shape = Shape.widen(accepted, value, 0);
        } catch (Unwritable differsFromTable) {
            // Whether a changed type is refused or gets a new column is for the table to say.
            shape = Shape.widen(Shape.Scalar.UNKNOWN, value, 0);
        }
        offered = shape;
        Schema schema = shape == accepted ? acceptedSchema : schemaOf(shape);
        return new Typed(schema, coercion.to(schema, value, 0));
    }

    /** A tombstone's key, whose fields take the types that they have in rows. */
    Typed typeKey(Map<?, ?> key) {
        Schema schema;
        if (given == null) {
            schema = schemaOf(Shape.widen(Shape.Scalar.UNKNOWN, key, 0));
        } else {
            SchemaBuilder fields = SchemaBuilder.struct().name(given.name());
            for (Field field : given.fields()) {
                if (key.containsKey(field.name())) {
                    fields.field(field.name(), field.schema());
                }
            }
            schema = fields.build();
        }
        return new Typed(schema, coercion.to(schema, key, 0));
    }

    void forgetOffer() {
        offered = null;
    }

    void acceptOffer() {
        if (offered != null && offered != accepted) {
            accepted = offered;
            acceptedSchema = schemaOf(offered);
        }
    }

    private Schema schemaOf(Shape shape) {
        if (schemas.size() >= KEPT_SHAPES) {
            schemas.clear();
        }
        return schemas.computeIfAbsent(shape, Shape::schema);
    }
}

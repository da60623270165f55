package io.varve.registry;

import java.util.List;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A schema that the registry holds.
 *
 * @param guid its second id, which only newer registries give
 * @param schema the whole schema, with its references resolved
 * @param text the schema as registered, which names its references without defining them
 */
public record RegisteredSchema(
        SchemaId id, @Nullable SchemaId guid, Schema schema, String text, List<Reference> references) {

    /** A named type that another subject defines. */
    public record Reference(String name, String subject, int version) {}
}

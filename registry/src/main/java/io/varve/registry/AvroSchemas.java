package io.varve.registry;

import org.apache.avro.NameValidator;
import org.apache.avro.Schema;

/** Parses schemas as leniently as registries do. */
public final class AvroSchemas {
    private AvroSchemas() {}

    /** Registries hold schemas with defaults of the wrong type and with dashes in names, and their data is sound. */
    public static Schema.Parser parser() {
        try {
            return new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false);
        } catch (LinkageError olderThanAvro112) {
            return new Schema.Parser().setValidateDefaults(false);
        }
    }

    /** The one type beside null in a union; any other schema as it is. */
    public static Schema withoutNull(Schema schema) {
        if (!schema.isUnion()) {
            return schema;
        }
        var others = schema.getTypes().stream()
                .filter(branch -> branch.getType() != Schema.Type.NULL)
                .toList();
        return others.size() == 1 ? others.get(0) : schema;
    }

    /** The position of null in a union, or -1. */
    public static int nullIndex(Schema schema) {
        Integer index = schema.isUnion() ? schema.getIndexNamed("null") : null;
        return index == null ? -1 : index;
    }
}

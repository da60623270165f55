package io.varve.row;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.jspecify.annotations.Nullable;

/** What readers and writers alike ask of an Avro schema. */
public final class AvroSchemas {
    private AvroSchemas() {}

    /** Registries hold schemas with defaults of the wrong type and with dashes in names, and their data is sound. */
    public static Schema.Parser parser() {
        return new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false);
    }

    /** What a missing field stands for, as Avro binary: its default, or else NULL. None if it may be neither. */
    public static byte @Nullable [] encodedDefault(Schema.Field field) {
        if (!field.hasDefaultValue() && !field.schema().isNullable()) {
            return null;
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Encoder out = EncoderFactory.get().directBinaryEncoder(bytes, null);
        try {
            Object datum = field.hasDefaultValue() ? GenericData.get().getDefaultValue(field) : null;
            new GenericDatumWriter<>(field.schema()).write(datum, out);
        } catch (IOException | RuntimeException e) {
            throw new BadDataException("its default is not of its type", e);
        }
        return bytes.toByteArray();
    }

    /** The full name of a record, nullable or not; null for any other type. */
    public static @Nullable String recordName(Schema schema) {
        Schema type = Columns.withoutNull(schema);
        return type.getType() == Schema.Type.RECORD ? type.getFullName() : null;
    }

    /** The position of null in a union, or -1. */
    public static int nullIndex(Schema schema) {
        Integer index = schema.isUnion() ? schema.getIndexNamed("null") : null;
        return index == null ? -1 : index;
    }
}

package io.varve.converter.avro.read;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** Stands for a recursive record within itself. It compares by name, so that equals and hashCode come to an end. */
final class SchemaReference implements Schema {
    private final String avroName;
    private final boolean optional;
    private final Supplier<Schema> target;

    SchemaReference(String avroName, boolean optional, Supplier<Schema> target) {
        this.avroName = avroName;
        this.optional = optional;
        this.target = target;
    }

    @Override
    public Type type() {
        return Type.STRUCT;
    }

    @Override
    public boolean isOptional() {
        return optional;
    }

    @Override
    public @Nullable Object defaultValue() {
        return null;
    }

    @Override
    public String name() {
        return target.get().name();
    }

    @Override
    public Integer version() {
        return target.get().version();
    }

    @Override
    public String doc() {
        return target.get().doc();
    }

    @Override
    public Map<String, String> parameters() {
        return target.get().parameters();
    }

    @Override
    public Schema keySchema() {
        return target.get().keySchema();
    }

    @Override
    public Schema valueSchema() {
        return target.get().valueSchema();
    }

    @Override
    public List<Field> fields() {
        return target.get().fields();
    }

    @Override
    public Field field(String fieldName) {
        return target.get().field(fieldName);
    }

    @Override
    public Schema schema() {
        return this;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof SchemaReference that && avroName.equals(that.avroName) && optional == that.optional;
    }

    @Override
    public int hashCode() {
        return Objects.hash(avroName, optional);
    }

    @Override
    public String toString() {
        return "Schema{" + avroName + ":STRUCT}";
    }
}

package io.varve.converter.avro.write;

import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.AvroConverterConfig.Flag;
import io.varve.converter.avro.write.ValueEncoder.Present;
import io.varve.converter.schema.Conventions;
import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compiles the encoder from a Connect schema to an Avro schema. That is mostly the one derived from it, but may be a
 * subject's latest: so fields are matched by name, and a field that the data lacks gets its default.
 */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
public final class WritePlanner {
    private static final Logger LOG = LoggerFactory.getLogger(WritePlanner.class);

    private final boolean keepNulls;
    private final ConfluentNames names;
    private final Map<List<?>, Present> records = new HashMap<>();

    private WritePlanner(AvroConverterConfig config) {
        keepNulls = config.is(Flag.KEEP_NULLS);
        names = new ConfluentNames(config.is(Flag.SCRUB));
    }

    public static ValueEncoder plan(Schema schema, org.apache.avro.Schema avro, AvroConverterConfig config) {
        return new WritePlanner(config).nullable(schema, avro);
    }

    private ValueEncoder nullable(Schema schema, org.apache.avro.Schema avro) {
        if (avro.isNullable() && (!avro.isUnion() || avro.getTypes().size() == 1)) {
            return (value, out, depth) -> {
                if (value != null) {
                    throw new BadDataException("it has a value, and its type allows only NULL");
                } else if (avro.isUnion()) {
                    out.writeLong(0);
                }
            };
        }
        Present present = Conventions.isUnion(schema) ? union(schema, avro) : branch(schema, "", -1, avro);
        int nullIndex = AvroSchemas.nullIndex(avro);
        boolean keep = keepNulls && schema.isOptional() && nullIndex >= 0;
        Object fallback = keep ? null : schema.defaultValue();
        return (given, out, depth) -> {
            Object value = given == null ? fallback : given;
            if (value == null && nullIndex < 0) {
                throw new BadDataException("it is NULL, which its type does not allow");
            } else if (value == null) {
                out.writeLong(nullIndex);
                return;
            }
            try {
                present.write(value, out, depth);
            } catch (ClassCastException e) {
                throw new BadDataException("a " + value.getClass().getName() + " is not a value of " + schema, e);
            }
        };
    }

    private Present union(Schema schema, org.apache.avro.Schema avro) {
        List<Field> fields = schema.fields();
        Present[] branches = fields.stream()
                .map(field -> branch(field.schema(), field.name(), field.index(), avro))
                .toArray(Present[]::new);
        int nullIndex = AvroSchemas.nullIndex(avro);
        return (value, out, depth) -> {
            Struct struct = (Struct) value;
            boolean written = false;
            for (int i = 0; i < branches.length; i++) {
                Object member = struct.getWithoutDefault(fields.get(i).name());
                if (member != null && written) {
                    throw new BadDataException("more than one of a union's fields is set");
                } else if (member != null) {
                    branches[i].write(member, out, depth);
                    written = true;
                }
            }
            if (!written && nullIndex < 0) {
                throw new BadDataException("none of a union's fields is set");
            } else if (!written) {
                out.writeLong(nullIndex);
            }
        };
    }

    /** Picks a union's likeliest branch: by name, then by its place in the source's union, then by type. */
    private Present branch(Schema schema, String label, int place, org.apache.avro.Schema avro) {
        if (!avro.isUnion()) {
            return present(schema, avro);
        }
        List<org.apache.avro.Schema> types = avro.getTypes();
        int nullIndex = AvroSchemas.nullIndex(avro);
        int best = -1;
        int bestScore = -1;
        for (int i = 0; i < types.size(); i++) {
            org.apache.avro.Schema type = types.get(i);
            boolean samePlace = place == (nullIndex >= 0 && i > nullIndex ? i - 1 : i);
            int score = !fits(schema, type)
                    ? -1
                    : (label.equals(type.getFullName()) ? 8 : 0)
                            + (isNamedAlike(schema, type) ? 4 : 0)
                            + (isUsualType(schema, type) ? 2 : 0)
                            + (samePlace ? 1 : 0);
            if (score > bestScore) {
                best = i;
                bestScore = score;
            }
        }
        if (best < 0) {
            throw mismatch(schema, avro);
        }
        int index = best;
        Present present = present(schema, types.get(index));
        return (value, out, depth) -> {
            out.writeLong(index);
            present.write(value, out, depth);
        };
    }

    private static boolean isNamedAlike(Schema schema, org.apache.avro.Schema avro) {
        String name = schema.name();
        return name != null && (name.equals(avro.getFullName()) || name.equals(avro.getProp(Conventions.NAME)));
    }

    private static boolean isUsualType(Schema schema, org.apache.avro.Schema avro) {
        Map<String, String> parameters = Conventions.parameters(schema);
        boolean isEnum = parameters.containsKey(Conventions.ENUM) || parameters.containsKey(Conventions.GENERAL_ENUM);
        Type usual = switch (schema.type()) {
            case BOOLEAN -> Type.BOOLEAN;
            case INT8, INT16, INT32 -> Type.INT;
            case INT64 -> Type.LONG;
            case FLOAT32 -> Type.FLOAT;
            case FLOAT64 -> Type.DOUBLE;
            case STRING -> isEnum ? Type.ENUM : Type.STRING;
            case BYTES -> parameters.containsKey(Conventions.FIXED_SIZE) ? Type.FIXED : Type.BYTES;
            case ARRAY -> Type.ARRAY;
            case MAP -> schema.keySchema().type() == Schema.Type.STRING ? Type.MAP : Type.ARRAY;
            case STRUCT -> Type.RECORD;
        };
        return avro.getType() == usual;
    }

    private static boolean fits(Schema schema, org.apache.avro.Schema avro) {
        return switch (schema.type()) {
            case STRUCT -> avro.getType() == Type.RECORD;
            case ARRAY -> avro.getType() == Type.ARRAY;
            case MAP ->
                avro.getType() == Type.MAP
                        || (avro.getType() == Type.ARRAY && Conventions.isMapEntry(avro.getElementType()));
            default -> LeafEncoders.of(schema, avro) != null;
        };
    }

    private Present present(Schema schema, org.apache.avro.Schema avro) {
        Present present = !fits(schema, avro)
                ? null
                : switch (schema.type()) {
                    case STRUCT -> record(schema, avro);
                    case ARRAY -> array(nullable(schema.valueSchema(), avro.getElementType()));
                    case MAP -> map(schema, avro);
                    default -> LeafEncoders.of(schema, avro);
                };
        if (present == null) {
            throw mismatch(schema, avro);
        }
        return present;
    }

    private static Present array(ValueEncoder item) {
        return (value, out, outer) -> {
            Collection<?> items = (Collection<?>) value;
            int depth = AvroInput.deeper(outer);
            if (!items.isEmpty()) {
                out.writeLong(items.size());
                items.forEach(each -> item.write(each, out, depth));
            }
            out.writeLong(0);
        };
    }

    private Present map(Schema schema, org.apache.avro.Schema avro) {
        boolean plain = avro.getType() == Type.MAP;
        var entry = plain
                ? List.<org.apache.avro.Schema.Field>of()
                : avro.getElementType().getFields();
        ValueEncoder keys = nullable(
                schema.keySchema(),
                plain
                        ? org.apache.avro.Schema.create(Type.STRING)
                        : entry.get(0).schema());
        ValueEncoder values = nullable(
                schema.valueSchema(), plain ? avro.getValueType() : entry.get(1).schema());
        return (value, out, outer) -> {
            Map<?, ?> entries = (Map<?, ?>) value;
            int depth = AvroInput.deeper(outer);
            if (!entries.isEmpty()) {
                out.writeLong(entries.size());
                entries.forEach((key, each) -> {
                    keys.write(key, out, depth);
                    values.write(each, out, depth);
                });
            }
            out.writeLong(0);
        };
    }

    private Present record(Schema schema, org.apache.avro.Schema avro) {
        List<Field> fields = schema.fields();
        List<?> pair = List.of(fields, avro.getFullName());
        Present known = records.get(pair);
        if (known != null) {
            return known;
        }
        Present[] parts = new Present[avro.getFields().size()];
        Present record = (value, out, outer) -> {
            Schema actual = ((Struct) value).schema();
            if (actual != schema && !actual.fields().equals(fields)) {
                throw new BadDataException("a Struct has other fields than its declared schema " + schema);
            }
            int depth = AvroInput.deeper(outer);
            for (Present part : parts) {
                part.write(value, out, depth);
            }
        };
        records.put(pair, record);
        planFields(schema, avro, parts);
        return record;
    }

    private void planFields(Schema schema, org.apache.avro.Schema avro, Present[] parts) {
        List<String> own = schema.fields().stream().map(Field::name).toList();
        List<String> allowed = names.fields(own);
        Map<String, Field> byName = new HashMap<>();
        for (Field field : schema.fields()) {
            byName.put(field.name(), field);
            byName.put(allowed.get(field.index()), field);
        }
        Set<String> unused = new HashSet<>(own);
        for (org.apache.avro.Schema.Field target : avro.getFields()) {
            Field source = byName.get(Columns.name(target));
            for (String alias : target.aliases()) {
                source = source == null ? byName.get(alias) : source;
            }
            try {
                parts[target.pos()] = source == null ? constant(target) : field(source, target);
            } catch (BadDataException e) {
                throw e.in(target.name());
            }
            unused.remove(source == null ? null : source.name());
        }
        if (!unused.isEmpty()) {
            LOG.warn("The schema {} has no fields {}, so their values are not written", avro.getFullName(), unused);
        }
    }

    private Present field(Field source, org.apache.avro.Schema.Field target) {
        ValueEncoder encoder = nullable(source.schema(), target.schema());
        // Only the getter that looks up a name leaves the default out.
        boolean hasDefault = source.schema().defaultValue() != null;
        return (value, out, depth) -> {
            Struct struct = (Struct) value;
            try {
                encoder.write(hasDefault ? struct.getWithoutDefault(source.name()) : struct.get(source), out, depth);
            } catch (BadDataException e) {
                throw e.in(source.name());
            }
        };
    }

    private static Present constant(org.apache.avro.Schema.Field target) {
        byte[] encoded = AvroSchemas.encodedDefault(target);
        if (encoded == null) {
            throw new BadDataException("the data has no such field, and the schema gives it no default");
        }
        return (value, out, depth) -> out.writeFixed(encoded);
    }

    private static BadDataException mismatch(Schema schema, org.apache.avro.Schema avro) {
        String logical = avro.getProp(Conventions.LOGICAL_TYPE);
        return new BadDataException(
                schema + " cannot be written as Avro's " + (logical == null ? avro.getName() : logical));
    }
}

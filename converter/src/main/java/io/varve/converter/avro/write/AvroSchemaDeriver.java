package io.varve.converter.avro.write;

import static io.varve.converter.schema.Conventions.parameters;

import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.AvroConverterConfig.Flag;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.row.BadDataException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.JsonProperties;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Gives the Avro schema of a Connect schema. It keeps to Confluent's annotations, so that a subject which their
 * converter has written to stays compatible, and their converter reads what this one writes.
 */
public final class AvroSchemaDeriver {
    private final AvroConverterConfig config;
    private final ConfluentNames names;

    /** Named types by all that defines them. Avro lets a name be defined once, and a record refer to itself. */
    private final Map<List<?>, org.apache.avro.Schema> defined = new HashMap<>();

    private AvroSchemaDeriver(AvroConverterConfig config) {
        this.config = config;
        this.names = new ConfluentNames(config.is(Flag.SCRUB));
    }

    public static org.apache.avro.Schema derive(Schema schema, AvroConverterConfig config) {
        try {
            return new AvroSchemaDeriver(config).derive(schema, 0);
        } catch (AvroRuntimeException | IllegalArgumentException e) {
            throw new BadDataException("the schema has no Avro form: " + e.getMessage(), e);
        }
    }

    private org.apache.avro.Schema derive(Schema schema, int depth) {
        if (schema.isOptional() && parameters(schema).containsKey(SchemaParameters.ONLY_NULL)) {
            return create(org.apache.avro.Schema.Type.NULL);
        }
        List<org.apache.avro.Schema> branches = new ArrayList<>();
        if (Conventions.isUnion(schema)) {
            for (Field field : schema.fields()) {
                branches.add(required(field.schema(), field.name(), depth));
            }
        } else {
            branches.add(required(schema, null, depth));
            if (!schema.isOptional()) {
                return branches.get(0);
            }
        }
        if (schema.isOptional()) {
            // A field's default must be of its union's first type.
            branches.add(schema.defaultValue() == null ? 0 : branches.size(), create(org.apache.avro.Schema.Type.NULL));
        }
        return org.apache.avro.Schema.createUnion(branches);
    }

    /** The type without null. In a union, {@code branch} is its field's name, which alone tells two decimals apart. */
    private org.apache.avro.Schema required(Schema schema, @Nullable String branch, int depth) {
        boolean inUnion = branch != null;
        Map<String, String> parameters = storedParameters(schema);
        List<?> definition = Arrays.asList(
                schema.type(),
                schema.name(),
                schema.version(),
                schema.doc(),
                parameters,
                parameters(schema).get(SchemaParameters.LOGICAL_TYPE),
                annotatesDefault(schema) ? schema.defaultValue() : null,
                schema.type() == Schema.Type.STRUCT ? schema.fields() : null,
                Decimal.LOGICAL_NAME.equals(schema.name()) ? branch : null,
                isEnum(schema, inUnion));
        org.apache.avro.Schema known = defined.get(definition);
        if (known != null) {
            return known;
        }
        org.apache.avro.Schema avro = switch (schema.type()) {
            case BOOLEAN -> create(org.apache.avro.Schema.Type.BOOLEAN);
            case INT8, INT16, INT32 -> create(org.apache.avro.Schema.Type.INT);
            case INT64 -> create(org.apache.avro.Schema.Type.LONG);
            case FLOAT32 -> create(org.apache.avro.Schema.Type.FLOAT);
            case FLOAT64 -> create(org.apache.avro.Schema.Type.DOUBLE);
            case STRING -> isEnum(schema, inUnion) ? enumeration(schema) : create(org.apache.avro.Schema.Type.STRING);
            case BYTES -> bytes(schema);
            case ARRAY -> org.apache.avro.Schema.createArray(derive(schema.valueSchema(), AvroInput.deeper(depth)));
            case MAP -> map(schema, AvroInput.deeper(depth));
            case STRUCT ->
                org.apache.avro.Schema.createRecord(
                        names.newType(schema.name()), parameters.get(Conventions.RECORD_DOC), null, false);
        };
        if (schema.type() != Schema.Type.ARRAY && schema.type() != Schema.Type.MAP) {
            defined.put(definition, avro);
        }
        if (schema.type() == Schema.Type.STRUCT) {
            setFields(avro, schema.fields(), parameters, AvroInput.deeper(depth));
        }
        annotate(avro, schema, parameters);
        return avro;
    }

    /** As with Confluent, an enum is written as a string unless asked for; but a union may hold only one string. */
    private boolean isEnum(Schema schema, boolean inUnion) {
        return schema.type() == Schema.Type.STRING
                && parameters(schema).containsKey(enumMarker(schema))
                && (inUnion || config.is(Flag.ENHANCED) || config.is(Flag.GENERAL_SUMS));
    }

    private static String enumMarker(Schema schema) {
        return parameters(schema).containsKey(Conventions.GENERAL_ENUM) ? Conventions.GENERAL_ENUM : Conventions.ENUM;
    }

    private org.apache.avro.Schema enumeration(Schema schema) {
        Map<String, String> parameters = parameters(schema);
        String prefix = enumMarker(schema) + ".";
        List<String> symbols = parameters.keySet().stream()
                .filter(key -> key.startsWith(prefix))
                .map(key -> key.substring(prefix.length()))
                .toList();
        String name = Objects.requireNonNull(parameters.get(enumMarker(schema)));
        String simpleName = name.substring(name.lastIndexOf('.') + 1);
        return org.apache.avro.Schema.createEnum(
                names.newType(name),
                parameters.get(Conventions.ENUM_DOC + simpleName),
                null,
                symbols,
                parameters.get(Conventions.ENUM_DEFAULT + simpleName));
    }

    private org.apache.avro.Schema bytes(Schema schema) {
        String size = parameters(schema).get(Conventions.FIXED_SIZE);
        return size == null
                ? create(org.apache.avro.Schema.Type.BYTES)
                : org.apache.avro.Schema.createFixed(names.newType(schema.name()), null, null, Integer.parseInt(size));
    }

    private org.apache.avro.Schema map(Schema schema, int depth) {
        Schema key = schema.keySchema();
        if (key.type() == Schema.Type.STRING && (!key.isOptional() || config.is(Flag.OPTIONAL_KEYS))) {
            return org.apache.avro.Schema.createMap(derive(schema.valueSchema(), depth));
        }
        String usual = Conventions.NAMESPACE + "." + Conventions.MAP_ENTRY;
        List<Field> parts = List.of(new Field("key", 0, key), new Field("value", 1, schema.valueSchema()));
        List<?> definition = Arrays.asList(schema.name(), parts);
        org.apache.avro.Schema entry = defined.get(definition);
        if (entry == null) {
            String name = names.newType(schema.name() == null ? usual : schema.name());
            entry = org.apache.avro.Schema.createRecord(name, null, null, false);
            if (!name.equals(usual)) {
                entry.addProp(Conventions.INTERNAL_TYPE, Conventions.MAP_ENTRY);
            }
            defined.put(definition, entry);
            setFields(entry, parts, Map.of(), depth);
        }
        return org.apache.avro.Schema.createArray(entry);
    }

    private void setFields(org.apache.avro.Schema record, List<Field> fields, Map<String, String> docs, int depth) {
        List<String> avroNames = names.fields(fields.stream().map(Field::name).toList());
        List<org.apache.avro.Schema.Field> avroFields = new ArrayList<>();
        for (Field field : fields) {
            try {
                String name = avroNames.get(avroFields.size());
                var avro = field(name, field.schema(), docs.get(Conventions.FIELD_DOC + field.name()), depth);
                if (!name.equals(field.name()) && !config.is(Flag.SCRUB)) {
                    avro.addProp(Columns.NAME, field.name());
                }
                avroFields.add(avro);
            } catch (BadDataException e) {
                throw e.in(field.name());
            }
        }
        record.setFields(avroFields);
    }

    private org.apache.avro.Schema.Field field(String name, Schema schema, @Nullable String doc, int depth) {
        org.apache.avro.Schema type = derive(schema, depth);
        Object json = schema.defaultValue() != null
                ? defaultJson(schema, Columns.withoutNull(type))
                : schema.isOptional() ? JsonProperties.NULL_VALUE : null;
        var field = new org.apache.avro.Schema.Field(name, type, doc, json);
        String aliases = parameters(schema).get(SchemaParameters.ALIASES);
        if (aliases != null) {
            Arrays.stream(aliases.split(",", -1)).map(String::strip).forEach(field::addAlias);
        }
        return field;
    }

    private void annotate(org.apache.avro.Schema avro, Schema schema, Map<String, String> parameters) {
        String logical = Conventions.avroLogicalType(schema.name());
        if (Decimal.LOGICAL_NAME.equals(schema.name())) {
            String precision = parameters.get(Conventions.PRECISION);
            avro.addProp("scale", Integer.valueOf(parameters.getOrDefault(Decimal.SCALE_FIELD, "0")));
            avro.addProp("precision", precision == null ? Conventions.DEFAULT_PRECISION : Integer.parseInt(precision));
        }
        if (config.is(Flag.META_DATA)) {
            addProp(avro, Conventions.DOC, schema.doc());
            addProp(avro, Conventions.VERSION, schema.version());
            addProp(avro, Conventions.PARAMETERS, parameters.isEmpty() ? null : parameters);
            addProp(avro, Conventions.DEFAULT, annotatesDefault(schema) ? defaultJson(schema, avro) : null);
            addProp(avro, Conventions.NAME, schema.name());
            if (schema.type() == Schema.Type.INT8 || schema.type() == Schema.Type.INT16) {
                avro.addProp(Columns.CONNECT_TYPE, schema.type().getName());
            }
        }
        addProp(
                avro,
                Conventions.LOGICAL_TYPE,
                logical != null ? logical : parameters(schema).get(SchemaParameters.LOGICAL_TYPE));
        parameters.forEach((key, value) -> addProp(avro, key, key.startsWith(Conventions.AVRO_PREFIX) ? value : null));
    }

    private static boolean annotatesDefault(Schema schema) {
        return schema.defaultValue() != null && !parameters(schema).containsKey(Conventions.DEFAULT_IS_THE_FIELDS);
    }

    /** The parameters that have no place of their own in Avro. */
    private static Map<String, String> storedParameters(Schema schema) {
        Map<String, String> stored = new LinkedHashMap<>(parameters(schema));
        stored.remove(Conventions.DEFAULT_IS_THE_FIELDS);
        stored.remove(SchemaParameters.ALIASES);
        stored.remove(SchemaParameters.LOGICAL_TYPE);
        stored.values().removeIf(Objects::isNull);
        return stored;
    }

    /** Goes through the encoder, so that a default is mapped exactly as a value is. */
    private Object defaultJson(Schema schema, org.apache.avro.Schema avro) {
        Object value = schema.defaultValue();
        if (value instanceof List<?> items && items.isEmpty()) {
            // The items' type may be a record that is still being derived.
            return List.of();
        }
        if (value instanceof Map<?, ?> entries && entries.isEmpty()) {
            return avro.getType() == org.apache.avro.Schema.Type.MAP ? Map.of() : List.of();
        }
        AvroOutput out = new AvroOutput(64);
        WritePlanner.plan(schema, avro, config).write(value, out, 0);
        try {
            GenericData model = new GenericData();
            model.setFastReaderEnabled(false);
            return DefaultJson.of(new GenericDatumReader<>(avro, avro, model)
                    .read(null, DecoderFactory.get().binaryDecoder(out.toArray(), null)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void addProp(org.apache.avro.Schema avro, String name, @Nullable Object value) {
        if (value != null) {
            avro.addProp(name, value);
        }
    }

    private static org.apache.avro.Schema create(org.apache.avro.Schema.Type type) {
        return org.apache.avro.Schema.create(type);
    }
}

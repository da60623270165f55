package io.varve.converter.avro.read;

import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.AvroConverterConfig.Flag;
import io.varve.converter.avro.read.ReadNode.Kind;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.Skippers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema.Type;
import org.jspecify.annotations.Nullable;

/** Compiles an Avro schema into the nodes that read it, each with its Connect schema. */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
final class ReadPlanner {
    /** A named type is planned at each use, so a short schema that reuses types can stand for a vast one. */
    static final int MAX_TYPES = 100_000;

    private final AvroConverterConfig config;
    private final Map<String, ReadNode> openRecords = new HashMap<>();
    private final Skippers skippers = Skippers.checking(LeafTypes::stricterSkipper);
    private int types;
    private int unions;

    /** Where a type stands: in a field, as a branch of a union, or at the top, where it gets the registry's version. */
    private record Place(
            Schema.@Nullable Field field,
            boolean branch,
            @Nullable Integer version) {
        static final Place ITEM = new Place(null, false, null);
        static final Place BRANCH = new Place(null, true, null);
    }

    private ReadPlanner(AvroConverterConfig config) {
        this.config = config;
    }

    static ReadNode plan(Schema avro, @Nullable Integer version, AvroConverterConfig config) {
        return new ReadPlanner(config).plan(avro, new Place(null, false, version), 0);
    }

    private ReadNode plan(Schema declared, Place place, int depth) {
        ReadNode node = node(declared, place, depth);
        node.skipper = skippers.of(declared);
        return node;
    }

    private ReadNode node(Schema declared, Place place, int depth) {
        if (++types > MAX_TYPES) {
            throw new BadDataException("the schema has more than " + MAX_TYPES + " fields when written out in full");
        }
        ReadNode node = new ReadNode();
        Schema avro = declared;
        if (declared.isUnion()) {
            node.choices = declared.getTypes().size();
            node.nullIndex = AvroSchemas.nullIndex(declared);
            avro = node.choices == 1 && !config.is(Flag.FLATTEN) ? declared : Columns.withoutNull(declared);
        }
        boolean optional = place.branch() || node.nullIndex >= 0;
        ReadNode outer = avro.getType() == Schema.Type.RECORD ? openRecords.get(avro.getFullName()) : null;
        if (outer != null) {
            node.kind = Kind.RECORD;
            node.layout = outer.layout;
            node.schema = new SchemaReference(avro.getFullName(), optional, () -> outer.schema);
            return node;
        }
        MutableSchema draft = annotations(avro, place);
        draft.optional = optional;
        switch (avro.getType()) {
            case RECORD -> record(avro, node, draft, AvroInput.deeper(depth));
            case ARRAY, MAP -> collection(avro, node, draft, AvroInput.deeper(depth));
            case UNION -> union(avro, node, draft, depth);
            case ENUM -> enumeration(avro, node, draft);
            case NULL -> onlyNull(node, draft);
            default -> LeafTypes.plan(avro, node, draft);
        }
        if (!draft.type.isPrimitive() && Conventions.avroLogicalType(draft.name) != null) {
            draft.name = null;
        }
        node.schema = draft.build(null);
        setDefault(avro, place.field(), node, draft);
        return node;
    }

    private MutableSchema annotations(Schema avro, Place place) {
        MutableSchema draft = new MutableSchema();
        boolean named = avro.getType() == Schema.Type.RECORD
                || avro.getType() == Schema.Type.ENUM
                || avro.getType() == Schema.Type.FIXED;
        draft.name = avro.getProp(Conventions.NAME);
        if (draft.name == null && named && !avro.getFullName().startsWith(Conventions.UNNAMED)) {
            draft.name = avro.getFullName();
        }
        draft.version = avro.getObjectProp(Conventions.VERSION) instanceof Integer own ? own : place.version();
        if (config.is(Flag.META_DATA)) {
            draft.doc = avro.getProp(Conventions.DOC);
            if (avro.getObjectProp(Conventions.PARAMETERS) instanceof Map<?, ?> given) {
                given.forEach((key, value) -> draft.parameters.put(key.toString(), value.toString()));
            }
        }
        avro.getObjectProps().forEach((key, value) -> {
            if (key.startsWith(Conventions.AVRO_PREFIX)) {
                draft.parameters.put(key, value.toString());
            }
        });
        Schema.Field field = place.field();
        if (field != null && !field.aliases().isEmpty()) {
            draft.parameters.put(SchemaParameters.ALIASES, String.join(",", field.aliases()));
        }
        return draft;
    }

    /**
     * A nullable field takes no default from Avro, only one that Connect put there, as with Confluent's converter.
     * Avro's default says what to read when the field is missing, but Connect's would replace each NULL.
     */
    private static void setDefault(Schema avro, Schema.@Nullable Field field, ReadNode node, MutableSchema draft) {
        Object annotated = Defaults.toConnect(node, () -> avro.getObjectProp(Conventions.DEFAULT));
        Object own = field == null || (draft.optional && annotated == null)
                ? null
                : Defaults.toConnect(node, field::defaultVal);
        if (own != null && annotated == null) {
            draft.parameters.put(Conventions.DEFAULT_IS_THE_FIELDS, "true");
        }
        if (own != null || annotated != null) {
            node.schema = draft.build(own != null ? own : annotated);
        }
    }

    private void record(Schema avro, ReadNode node, MutableSchema draft, int depth) {
        node.kind = Kind.RECORD;
        node.layout = new FieldOffsets(avro);
        doc(draft, Conventions.RECORD_DOC, avro.getDoc());
        openRecords.put(avro.getFullName(), node);
        ReadNode[] nodes = new ReadNode[avro.getFields().size()];
        List<Field> fields = new ArrayList<>();
        Set<String> names = new HashSet<>();
        for (Schema.Field field : avro.getFields()) {
            String name = Columns.name(field);
            try {
                if (!names.add(name)) {
                    throw new BadDataException("two fields have this name");
                }
                nodes[field.pos()] = plan(field.schema(), new Place(field, false, null), depth);
            } catch (BadDataException e) {
                throw e.in(name);
            }
            fields.add(new Field(name, field.pos(), nodes[field.pos()].schema));
            doc(draft, Conventions.FIELD_DOC + name, field.doc());
        }
        openRecords.remove(avro.getFullName());
        node.layout.complete(nodes);
        draft.fields = fields;
    }

    private void collection(Schema avro, ReadNode node, MutableSchema draft, int depth) {
        List<Schema> parts;
        if (avro.getType() == Schema.Type.MAP) {
            parts = List.of(Schema.create(Schema.Type.STRING), avro.getValueType());
        } else if (Conventions.isMapEntry(avro.getElementType())) {
            parts = avro.getElementType().getFields().stream()
                    .map(Schema.Field::schema)
                    .toList();
        } else {
            parts = List.of(avro.getElementType());
        }
        node.children = new ReadNode[parts.size()];
        node.emptyItems = true;
        for (int i = 0; i < parts.size(); i++) {
            node.children[i] = plan(parts.get(i), Place.ITEM, depth);
            node.emptyItems &= node.children[i].skipper.takesNoBytes();
        }
        boolean map = parts.size() == 2;
        node.kind = map ? Kind.MAP : Kind.ARRAY;
        draft.type = map ? Type.MAP : Type.ARRAY;
        draft.keySchema = map ? node.children[0].schema : null;
        draft.valueSchema = node.children[parts.size() - 1].schema;
    }

    private void union(Schema avro, ReadNode node, MutableSchema draft, int depth) {
        List<Schema> branches = avro.getTypes().stream()
                .filter(branch -> branch.getType() != Schema.Type.NULL)
                .toList();
        if (branches.isEmpty()) {
            onlyNull(node, draft);
            return;
        }
        boolean general = config.is(Flag.GENERAL_SUMS);
        draft.name = general ? "connect_union_" + unions++ : Conventions.UNION;
        if (general) {
            draft.parameters.put(Conventions.GENERAL_UNION, draft.name);
        }
        // Confluent's converter refuses two branches of one simple name; their full names tell them apart.
        boolean fullNames = config.is(Flag.ENHANCED)
                || branches.stream().map(Schema::getName).distinct().count() < branches.size();
        node.kind = Kind.UNION;
        node.children = new ReadNode[branches.size()];
        List<Field> fields = new ArrayList<>();
        for (int i = 0; i < branches.size(); i++) {
            Schema branch = branches.get(i);
            node.children[i] = plan(branch, Place.BRANCH, depth);
            String name = general ? "connect_union_field_" + i : fullNames ? branch.getFullName() : branch.getName();
            fields.add(new Field(name, i, node.children[i].schema));
        }
        draft.fields = fields;
    }

    private void enumeration(Schema avro, ReadNode node, MutableSchema draft) {
        node.kind = Kind.ENUM;
        node.symbols = avro.getEnumSymbols().toArray(String[]::new);
        draft.type = Type.STRING;
        doc(draft, Conventions.ENUM_DOC + avro.getName(), avro.getDoc());
        doc(draft, Conventions.ENUM_DEFAULT + avro.getName(), avro.getEnumDefault());
        boolean general = config.is(Flag.GENERAL_SUMS);
        String marker = general ? Conventions.GENERAL_ENUM : Conventions.ENUM;
        draft.parameters.put(marker, avro.getFullName());
        for (int i = 0; i < node.symbols.length; i++) {
            draft.parameters.put(marker + "." + node.symbols[i], general ? Integer.toString(i) : node.symbols[i]);
        }
    }

    private void doc(MutableSchema draft, String parameter, @Nullable String text) {
        if (text != null && config.is(Flag.META_DATA)) {
            draft.parameters.put(parameter, text);
        }
    }

    private static void onlyNull(ReadNode node, MutableSchema draft) {
        node.kind = Kind.NULL;
        draft.type = Type.STRING;
        draft.optional = true;
        draft.parameters.put(SchemaParameters.ONLY_NULL, "true");
    }
}

package io.varve.delta.schema;

import static io.varve.delta.schema.DeltaTypes.refusal;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.varve.common.UserException;
import io.varve.delta.log.Action;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.Features;
import io.varve.delta.log.StateRecord;
import io.varve.row.type.SparkSchemaJson;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Fits Varve's table schema into a Delta table's. What other writers did to the latter is kept: comments, added and
 * renamed columns, wider types. Columns are matched by the name that they have in the data files.
 */
public final class DeltaSchema {
    /** The sink's key that lets columns widen. */
    public static final String WIDENING_KEY = "delta.type.widening";

    /** The table property that does the same. */
    public static final String WIDENING = "delta.enableTypeWidening";

    private static final Pattern DECIMAL = Pattern.compile("decimal\\((\\d+), ?(\\d+)\\)");
    private static final Map<String, List<String>> PARTS =
            Map.of("array", List.of("element"), "map", List.of("key", "value"));
    private static final Map<String, Set<String>> WIDER = Map.of(
            "byte", Set.of("short", "integer", "long", "double"),
            "short", Set.of("integer", "long", "double"),
            "integer", Set.of("long", "double"),
            "float", Set.of("double"),
            "date", Set.of(DeltaTypes.TIMESTAMP_NTZ));

    private final boolean mayWiden;
    private final boolean mapped;
    private final List<String> partitionColumns;
    private final Set<String> features = new LinkedHashSet<>();
    private final List<String> foreign = new ArrayList<>();
    private final ObjectNode protocol;
    private final ObjectNode metadata;

    /**
     * @param before the table schema that {@code head} was made for
     * @throws UserException if the table cannot take {@code after}
     */
    public DeltaSchema(
            DeltaSnapshot head,
            Partitioning partitioning,
            @Nullable Schema before,
            @Nullable Schema after,
            boolean widen) {
        this.mayWiden = widen || head.isOn(WIDENING);
        this.mapped = ColumnMapping.isOn(head);
        this.partitionColumns = partitioning.levels().stream().map(Level::name).toList();

        ObjectNode wanted = wanted(partitioning, after);
        ObjectNode schema = head.schema();
        mergeStruct(schema, Objects.equals(before, after) ? wanted : wanted(partitioning, before), wanted, "");
        if (before == null) {
            takeOrder(schema, wanted);
        }

        this.metadata = head.metadata().deepCopy();
        if (features.contains(Features.TYPE_WIDENING)) {
            metadata.withObjectProperty("configuration").put(WIDENING, "true");
        }
        List<ObjectNode> fields = new ArrayList<>();
        collectFields(schema, fields);
        if (mapped || ColumnMapping.isNeeded(fields)) {
            ColumnMapping.apply(fields, metadata.withObjectProperty("configuration"));
            features.add(Features.COLUMN_MAPPING);
        }
        fields.forEach(field -> field.remove(DeltaTypes.FILE_ID));
        if (!schema.equals(head.schema())) {
            metadata.put("schemaString", DeltaJson.write(schema));
        }
        this.protocol = Features.with(head, features);
    }

    /** The metadata of a new table with no columns. */
    public static ObjectNode blank(String id, long time, Partitioning partitioning) {
        ObjectNode metadata = DeltaJson.object().put("id", id);
        metadata.putObject("format").put("provider", "parquet").putObject("options");
        clearColumns(metadata, partitioning);
        metadata.put("createdTime", time).putObject("configuration").put(StateRecord.MARK, Action.TXN);
        return metadata;
    }

    /** The same table with no columns, and these partition columns to come. */
    public static DeltaSnapshot withoutColumns(DeltaSnapshot head, Partitioning partitioning) {
        ObjectNode metadata = head.metadata().deepCopy();
        clearColumns(metadata, partitioning);
        return new DeltaSnapshot(head.version(), head.protocol(), metadata, null, -1, -1);
    }

    private static void clearColumns(ObjectNode metadata, Partitioning partitioning) {
        metadata.put("schemaString", DeltaJson.write(SparkSchemaJson.struct(DeltaJson.array(List.of()))));
        metadata.set(
                "partitionColumns",
                DeltaJson.array(partitioning.levels().stream().map(Level::name).toList()));
    }

    /** Whether {@code after} has every column of {@code before}, with the same type. */
    public static boolean onlyAddsColumns(Partitioning partitioning, @Nullable Schema before, @Nullable Schema after) {
        try {
            return check(partitioning, before, after, false).foreignColumns().isEmpty();
        } catch (UserException changesAType) {
            return false;
        }
    }

    /**
     * Tries a change on a table that holds just the columns of {@code current} that are in files already.
     *
     * @throws UserException if the table could not take it
     */
    public static DeltaSchema check(
            Partitioning partitioning, @Nullable Schema current, @Nullable Schema merged, boolean widen) {
        ObjectNode schema = wanted(partitioning, current);
        keepWritten(schema);
        ObjectNode metadata = DeltaJson.object().put("schemaString", DeltaJson.write(schema));
        DeltaSnapshot table = new DeltaSnapshot(0, Features.initial(), metadata, null, -1, -1);
        return new DeltaSchema(table, partitioning, current, merged, widen);
    }

    private static void keepWritten(JsonNode type) {
        inner(type).forEach(DeltaSchema::keepWritten);
        for (Iterator<JsonNode> fields = type.path("fields").iterator(); fields.hasNext(); ) {
            JsonNode field = fields.next();
            if (field.path(DeltaTypes.FILE_ID).asInt() == 0) {
                fields.remove();
            } else {
                keepWritten(field.get("type"));
            }
        }
    }

    public ObjectNode protocol() {
        return protocol;
    }

    public ObjectNode metadata() {
        return metadata;
    }

    /** The columns that another writer added or widened, which a file of Varve's schema cannot carry over. */
    public List<String> foreignColumns() {
        return foreign;
    }

    /** A level that repeats a column of the row takes its place, since a Delta table has each name once. */
    private static ObjectNode wanted(Partitioning partitioning, @Nullable Schema table) {
        JsonNode row = table == null ? null : DeltaTypes.of(table, "");
        Map<String, ObjectNode> fields = new LinkedHashMap<>();
        if (row != null) {
            row.get("fields").forEach(field -> fields.put(folded(name(field)), (ObjectNode) field));
        }
        for (Level level : partitioning.levels()) {
            JsonNode type = Objects.requireNonNullElse(
                    DeltaTypes.of(level.type(table), level.name()), TextNode.valueOf("string"));
            ObjectNode column = fields.get(folded(level.name()));
            if (!type.isTextual()) {
                throw refusal(level.name(), "is both nested and a partition column", "Partition by a field inside it");
            } else if (column == null) {
                fields.put(folded(level.name()), DeltaTypes.field(level.name(), type, 0));
            } else if (level.showsValue() && column.get("type").equals(type)) {
                column.put("name", level.name());
            } else {
                throw refusal(
                        name(column),
                        "is named like the partition column " + level,
                        "Rename the column with an SMT, or use a new table whose partition.by has another name");
            }
        }
        return SparkSchemaJson.struct(DeltaJson.array(List.of()).addAll(fields.values()));
    }

    private void mergeStruct(JsonNode struct, JsonNode before, JsonNode wanted, String parent) {
        ArrayNode fields = (ArrayNode) struct.get("fields");
        Map<String, JsonNode> unmatched = byPhysicalName(struct);
        Map<String, JsonNode> earlier = byPhysicalName(before);
        Map<String, String> shown = new HashMap<>();
        fields.forEach(field -> shown.put(folded(name(field)), name(field)));
        for (JsonNode field : wanted.get("fields")) {
            String column = DeltaTypes.child(parent, name(field));
            JsonNode old = earlier.getOrDefault(name(field), MissingNode.getInstance());
            if (unmatched.remove(name(field)) instanceof ObjectNode existing) {
                existing.set(DeltaTypes.FILE_ID, field.get(DeltaTypes.FILE_ID));
                // A level is text until the field that it shows turns up.
                boolean provisional = parent.isEmpty()
                        && partitionColumns.contains(column)
                        && existing.path("type").asText().equals("string");
                Place place = new Place(column, existing, "");
                JsonNode type = field.get("type");
                existing.set("type", provisional ? type : merge(existing.get("type"), old.path("type"), type, place));
            } else if (shown.containsKey(folded(name(field)))) {
                String other = shown.get(folded(name(field)));
                throw refusal(column, "is named like the table's column '" + other + "'", "Rename one of them");
            } else if (mapped && !old.isMissingNode()) {
                throw refusal(column, "was dropped by another writer", "RESTORE the table to a version that has it");
            } else {
                fields.add(field.deepCopy());
            }
        }
        unmatched.values().forEach(field -> foreign.add(DeltaTypes.child(parent, name(field))));
    }

    private JsonNode merge(JsonNode type, JsonNode before, JsonNode wanted, Place place) {
        String kind = kind(type);
        if (!kind.equals(kind(wanted))) {
            return changed(kind, kind(wanted), place);
        }
        if (kind.equals("struct")) {
            mergeStruct(type, before, wanted, place.column());
        }
        for (String part : PARTS.getOrDefault(kind, List.of())) {
            String key = part + "Type";
            Place inside = new Place(place.column(), place.field(), DeltaTypes.child(place.path(), part));
            ((ObjectNode) type).set(key, merge(type.get(key), before.path(key), wanted.get(key), inside));
        }
        return type;
    }

    private JsonNode changed(String from, String to, Place place) {
        if (widens(to, from)) {
            foreign.add(place.column());
            return TextNode.valueOf(from);
        }
        String cause = "changes from " + from + " to " + to;
        if (!widens(from, to)) {
            throw refusal(place.column(), cause, "Cast or rename the column with an SMT");
        } else if (!mayWiden) {
            throw refusal(
                    place.column(),
                    cause,
                    "Cast it back with an SMT, or set " + WIDENING_KEY + "=true. That turns on Delta's"
                            + " typeWidening feature, after which delta-rs, the tools that read through it (Polars, pandas)"
                            + " and every other engine without the feature can no longer read the table");
        }
        ObjectNode change = place.field()
                .withObjectProperty("metadata")
                .withArrayProperty("delta.typeChanges")
                .addObject()
                .put("fromType", from)
                .put("toType", to);
        if (!place.path().isEmpty()) {
            change.put("fieldPath", place.path());
        }
        features.add(Features.TYPE_WIDENING);
        return TextNode.valueOf(to);
    }

    private static boolean widens(String from, String to) {
        Matcher narrow = DECIMAL.matcher(from);
        Matcher wide = DECIMAL.matcher(to);
        if (narrow.matches() && wide.matches()) {
            int digits = Integer.parseInt(wide.group(1)) - Integer.parseInt(narrow.group(1));
            int scale = Integer.parseInt(wide.group(2)) - Integer.parseInt(narrow.group(2));
            return scale >= 0 && digits >= scale;
        }
        return WIDER.getOrDefault(from, Set.of()).contains(to);
    }

    /** Collects the fields at every depth, and the features that their types need. */
    private void collectFields(JsonNode type, List<ObjectNode> fields) {
        if (type.asText().equals(DeltaTypes.TIMESTAMP_NTZ)) {
            features.add(Features.TIMESTAMP_NTZ);
        }
        inner(type).forEach(part -> collectFields(part, fields));
        for (JsonNode field : type.path("fields")) {
            fields.add((ObjectNode) field);
            collectFields(field.get("type"), fields);
        }
    }

    /** A table starts with only its partition columns, which are not to stand before the first row's. */
    private static void takeOrder(ObjectNode schema, ObjectNode wanted) {
        List<String> order = List.copyOf(byPhysicalName(wanted).keySet());
        List<JsonNode> fields = new ArrayList<>(byPhysicalName(schema).values());
        fields.sort(Comparator.comparingInt(field -> order.indexOf(ColumnMapping.physicalName(field))));
        schema.putArray("fields").addAll(fields);
    }

    private static Map<String, JsonNode> byPhysicalName(JsonNode struct) {
        Map<String, JsonNode> fields = new LinkedHashMap<>();
        struct.path("fields").forEach(field -> fields.put(ColumnMapping.physicalName(field), field));
        return fields;
    }

    private static List<JsonNode> inner(JsonNode type) {
        return PARTS.getOrDefault(kind(type), List.of()).stream()
                .map(part -> type.get(part + "Type"))
                .toList();
    }

    private static String kind(JsonNode type) {
        return type.isTextual() ? type.asText() : type.path("type").asText();
    }

    private static String name(JsonNode field) {
        return field.path("name").asText();
    }

    private static String folded(String name) {
        return name.toLowerCase(Locale.ROOT);
    }

    /** Where a type stands: in a field, at {@code path} through its lists and maps. */
    private record Place(String column, ObjectNode field, String path) {}
}

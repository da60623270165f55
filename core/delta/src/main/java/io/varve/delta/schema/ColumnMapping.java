package io.varve.delta.schema;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.UserException;
import io.varve.delta.log.DeltaSnapshot;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Column mapping by name, without which Delta refuses names such as {@code first name}. Varve gives each column its own
 * name as its physical name, as Spark does when it turns mapping on, so data files are the same with and without it.
 */
final class ColumnMapping {
    private static final String MODE = "delta.columnMapping.mode";
    private static final String MAX_ID = "delta.columnMapping.maxColumnId";
    private static final String ID = "delta.columnMapping.id";
    private static final String PHYSICAL_NAME = "delta.columnMapping.physicalName";
    private static final Pattern RESERVED = Pattern.compile("[ ,;{}()\n\t=]");

    /** Columns that are in no file take their ids from above this, out of the way of the table schema's. */
    private static final int SPARE_IDS = 1_000_000_000;

    private ColumnMapping() {}

    /** Throws {@link UserException} if columns are mapped by id. */
    static boolean isOn(DeltaSnapshot head) {
        String mode = head.property(MODE, "none");
        if (!mode.equalsIgnoreCase("none") && !mode.equalsIgnoreCase("name")) {
            throw new UserException(
                    "Varve supports " + MODE + "=name, and the table has " + mode + ". Write to another table.");
        }
        return mode.equalsIgnoreCase("name");
    }

    static boolean isNeeded(List<ObjectNode> fields) {
        return fields.stream()
                .anyMatch(field -> RESERVED.matcher(field.path("name").asText()).find());
    }

    static String physicalName(JsonNode field) {
        return field.path("metadata")
                .path(PHYSICAL_NAME)
                .asText(field.path("name").asText());
    }

    /** Maps the fields that are not yet mapped, and notes it in the table's properties. */
    static void apply(List<ObjectNode> fields, ObjectNode properties) {
        Set<Integer> used = new HashSet<>(Set.of(0));
        fields.forEach(field -> used.add(field.path("metadata").path(ID).asInt()));
        int max = Math.max(properties.path(MAX_ID).asInt(), Collections.max(used));
        for (ObjectNode field : fields) {
            ObjectNode metadata = field.withObjectProperty("metadata");
            if (!metadata.has(ID)) {
                int id = field.path(DeltaTypes.FILE_ID).asInt();
                if (!used.add(id)) {
                    id = Math.max(max, SPARE_IDS) + 1;
                }
                max = Math.max(max, id);
                metadata.put(ID, id).put(PHYSICAL_NAME, field.path("name").asText());
            }
        }
        properties.put(MODE, "name").put(MAX_ID, Integer.toString(max));
    }
}

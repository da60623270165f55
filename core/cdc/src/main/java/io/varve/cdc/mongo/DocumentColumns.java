package io.varve.cdc.mongo;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.cdc.ChangeColumns;
import io.varve.row.Columns;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Brings a row's typed columns in line with its document, after a partial update has changed that. Only the columns of
 * top-level fields that changed are written again. It is for one thread.
 */
public final class DocumentColumns {
    private static final ObjectMapper JSON =
            new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

    private final Schema schema;
    private final FieldEncoder encoder = new FieldEncoder();

    /** @param schema of the rows, with the column {@link ChangeColumns#WHOLE_DOCUMENT} */
    public DocumentColumns(Schema schema) {
        this.schema = schema;
    }

    /**
     * The columns that differ in the row of the later document, as Avro binary and by their positions.
     *
     * @param rescuedBefore the row's {@link Columns#RESCUED}
     */
    public Map<Integer, byte[]> changedColumns(String before, String after, @Nullable String rescuedBefore) {
        Map<String, @Nullable Object> changed = changes(DocumentFields.of(before), DocumentFields.of(after));
        SortedMap<String, Object> rescued = rescuedOutside(changed.keySet(), rescuedBefore);
        Map<Integer, byte[]> written = encoder.fields(schema, changed, "", rescued);

        Map<String, @Nullable Object> own = new HashMap<>();
        own.put(ChangeColumns.WHOLE_DOCUMENT, after);
        own.put(Columns.RESCUED, rescued.isEmpty() ? null : toJson(rescued));
        written.putAll(encoder.fields(schema, own, "", new HashMap<>()));
        return written;
    }

    /** The fields that differ, with their new values; NULL for one that is gone. */
    private static Map<String, @Nullable Object> changes(
            Map<String, @Nullable Object> before, Map<String, @Nullable Object> after) {
        Set<String> names = new HashSet<>(before.keySet());
        names.addAll(after.keySet());
        Map<String, @Nullable Object> changed = new HashMap<>();
        for (String name : names) {
            // Binary inside a field never compares as equal, which only costs writing that field again.
            if (!Objects.deepEquals(before.get(name), after.get(name))) {
                changed.put(name, after.get(name));
            }
        }
        // A field that has not changed must keep its column against one whose name differs only in letter case.
        Set<String> folded = changed.keySet().stream().map(FieldEncoder::folded).collect(Collectors.toSet());
        after.forEach((name, value) -> {
            if (folded.contains(FieldEncoder.folded(name))) {
                changed.put(name, value);
            }
        });
        return changed;
    }

    /** The rescued values that still hold, since they lie in none of these fields. */
    private static SortedMap<String, Object> rescuedOutside(Set<String> fields, @Nullable String text) {
        SortedMap<String, Object> rescued;
        try {
            rescued = text == null
                    ? new TreeMap<>()
                    : JSON.readValue(text, new TypeReference<TreeMap<String, Object>>() {});
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
        for (String field : fields) {
            String path = FieldEncoder.path("", field);
            rescued.remove(path);
            rescued.subMap(path + ".", path + (char) ('.' + 1)).clear();
        }
        return rescued;
    }

    static String toJson(Object value) {
        try {
            return JSON.writeValueAsString(value);
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}

package io.varve.delta.schema;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.DoubleNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.varve.delta.log.DeltaJson;
import io.varve.row.Columns;
import io.varve.row.type.ColumnStats;
import io.varve.table.TableState;
import io.varve.table.file.StagedFile;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The {@code stats} of an add action. Readers skip files by them, so a bound may be loose or missing but never too
 * tight.
 */
public final class FileStatistics {
    private static final int TEXT_PREFIX = 32;
    private static final int ESSENTIAL_TEXT_PREFIX = 256;
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    // Readers disagree on how years with a sign or a fifth digit are written.
    private static final long FIRST_DAY = LocalDate.of(1, 1, 1).toEpochDay();
    private static final long LAST_DAY = LocalDate.of(9999, 12, 31).toEpochDay();

    private final Map<List<String>, Schema> types = new LinkedHashMap<>();
    private final List<String> partitionColumns;
    private final int maxColumns;

    private final Predicate<String> essential;

    /**
     * Describes the first {@code maxColumns} columns of each file, or all if that is negative. An upsert table finds
     * rows by its key and its change columns, so there those are always described, and more exactly.
     */
    public FileStatistics(TableState state, List<String> partitionColumns, int maxColumns) {
        this.partitionColumns = partitionColumns;
        this.maxColumns = maxColumns < 0 ? Integer.MAX_VALUE : maxColumns;
        this.essential = name -> state.layout().upserts()
                && (name.startsWith("__") || state.key().contains(name));
        Schema schema = state.schema();
        if (schema != null) {
            index(schema, List.of());
        }
    }

    public String of(StagedFile file) {
        ObjectNode stats = DeltaJson.object().put("numRecords", file.rows());
        int described = 0;
        for (ColumnStats column : file.stats()) {
            String name = column.path().get(0);
            if (!partitionColumns.contains(name) && (described++ < maxColumns || essential.test(name))) {
                describe(column, stats);
            }
        }
        return DeltaJson.write(stats);
    }

    /** The bounds that any writer's statistics give for the columns of plain whole numbers and of text. */
    public List<ColumnStats> read(JsonNode stats) {
        List<ColumnStats> columns = new ArrayList<>();
        types.forEach((path, type) -> {
            Object min = value(at(stats.path("minValues"), path), type);
            Object max = value(at(stats.path("maxValues"), path), type);
            if (min != null && max != null) {
                // Once rows are deleted, a count of NULLs may be out of date, unless it is zero.
                long nulls = at(stats.path("nullCount"), path).asLong(-1);
                columns.add(new ColumnStats(
                        path, nulls == 0 || stats.path("tightBounds").asBoolean(true) ? nulls : -1, min, max));
            }
        });
        return columns;
    }

    private static JsonNode at(JsonNode root, List<String> path) {
        JsonNode node = root;
        for (String name : path) {
            node = node.path(name);
        }
        return node;
    }

    private static @Nullable Object value(JsonNode bound, Schema type) {
        if (type.getType() == Schema.Type.STRING) {
            return bound.textValue();
        } else if (!bound.isIntegralNumber() || !Columns.logicalType(type).isEmpty()) {
            return null;
        } else if (type.getType() == Schema.Type.INT && bound.canConvertToInt()) {
            return bound.intValue();
        }
        return type.getType() == Schema.Type.LONG ? bound.longValue() : null;
    }

    private void index(Schema record, List<String> parent) {
        for (Schema.Field field : record.getFields()) {
            List<String> path = Stream.concat(parent.stream(), Stream.of(Columns.name(field)))
                    .toList();
            Schema type = Columns.withoutNull(field.schema());
            if (type.getType() == Schema.Type.RECORD) {
                index(type, path);
            } else {
                types.put(path, type);
            }
        }
    }

    private void describe(ColumnStats column, ObjectNode stats) {
        Schema type = types.get(column.path());
        if (type == null) {
            return;
        }
        int prefix = essential.test(column.path().get(0)) ? ESSENTIAL_TEXT_PREFIX : TEXT_PREFIX;
        JsonNode min = bound(column.min(), Columns.logicalType(type), prefix, false);
        JsonNode max = bound(column.max(), Columns.logicalType(type), prefix, true);
        if (min != null && max != null) {
            put(stats.withObjectProperty("minValues"), column.path(), min);
            put(stats.withObjectProperty("maxValues"), column.path(), max);
        }
        put(stats.withObjectProperty("nullCount"), column.path(), LongNode.valueOf(column.nulls()));
    }

    private static void put(ObjectNode root, List<String> path, JsonNode value) {
        ObjectNode parent = root;
        for (String struct : path.subList(0, path.size() - 1)) {
            parent = parent.withObjectProperty(struct);
        }
        parent.set(path.get(path.size() - 1), value);
    }

    private static @Nullable JsonNode bound(@Nullable Object value, String type, int prefix, boolean upper) {
        if (value instanceof String text) {
            return text(text, prefix, upper);
        }
        if (value instanceof BigDecimal decimal) {
            return DecimalNode.valueOf(decimal);
        }
        if (!(value instanceof Number number)) {
            return null;
        }
        if (value instanceof Float || value instanceof Double) {
            // A float is written with all of its digits, so that the bound still holds once the column is a double.
            return Double.isFinite(number.doubleValue()) ? DoubleNode.valueOf(number.doubleValue()) : null;
        }
        long count = number.longValue();
        if (type.equals("date")) {
            return isPortable(count)
                    ? TextNode.valueOf(LocalDate.ofEpochDay(count).toString())
                    : null;
        }
        return type.contains("timestamp") ? timestamp(count, type, upper) : LongNode.valueOf(count);
    }

    private static @Nullable JsonNode timestamp(long count, String type, boolean upper) {
        long perMilli = type.endsWith("micros") ? 1000 : 1;
        long millis = Math.floorDiv(count, perMilli) + (upper && count % perMilli != 0 ? 1 : 0);
        if (!isPortable(Math.floorDiv(millis, 86_400_000L))) {
            return null;
        }
        return TextNode.valueOf(TIME.format(Instant.ofEpochMilli(millis)) + (type.startsWith("local") ? "" : "Z"));
    }

    private static boolean isPortable(long day) {
        return day >= FIRST_DAY && day <= LAST_DAY;
    }

    private static @Nullable JsonNode text(String text, int length, boolean upper) {
        int[] prefix = text.codePoints().limit(length).toArray();
        String cut = new String(prefix, 0, prefix.length);
        if (!upper || cut.length() == text.length()) {
            return TextNode.valueOf(cut);
        }
        for (int last = prefix.length - 1; last >= 0; last--) {
            if (prefix[last] + 1 < Character.MIN_SURROGATE) {
                prefix[last]++;
                return TextNode.valueOf(new String(prefix, 0, last + 1));
            }
        }
        return null;
    }
}

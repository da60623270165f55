package io.varve.cdc.mongo;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroOutput;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Date;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Writes the values of {@link DocumentFields} as Avro binary of a table's columns, whose types are fixed by now. A
 * value that no column holds exactly is NULL there, and is noted under its path. It is for one thread.
 */
final class FieldEncoder {
    private final IdentityHashMap<Schema, Map<String, List<Schema.Field>>> columnsByName = new IdentityHashMap<>();

    /** A path as the column {@link Columns#RESCUED} spells it. */
    static String path(String parent, String name) {
        String step = name.contains(".") || name.contains("`") ? "`" + name.replace("`", "``") + "`" : name;
        return parent.isEmpty() ? step : parent + "." + step;
    }

    /** The bytes of all the columns that these fields have in a record, by the columns' positions. */
    Map<Integer, byte[]> fields(Schema record, Map<?, ?> fields, String parent, Map<String, Object> misfits) {
        Map<Integer, byte[]> written = new HashMap<>();
        Set<Integer> taken = new HashSet<>();
        for (String name : ownersFirst(record, fields)) {
            Object value = fields.get(name);
            String path = path(parent, name);
            boolean placed = value == null;
            // A field has several columns if it has had several types. The first that takes the value gets it.
            List<Schema.Field> columns = columns(record, name);
            for (Schema.Field column : columns) {
                AvroOutput out = new AvroOutput();
                if (!placed
                        && !taken.contains(column.pos())
                        && write(
                                column.schema(),
                                columns.size() == 1 ? asText(column, value) : value,
                                path,
                                misfits,
                                out)) {
                    placed = true;
                    taken.add(column.pos());
                    written.put(column.pos(), out.toArray());
                } else {
                    written.computeIfAbsent(column.pos(), position -> absent(column, path));
                }
            }
            if (value != null && !placed && !value.equals(Map.of())) {
                misfits.put(path, value);
            }
        }
        return written;
    }

    /** Of names that differ only in letter case, one that is spelt like the column gets it. */
    private List<String> ownersFirst(Schema record, Map<?, ?> fields) {
        return fields.keySet().stream()
                .map(String.class::cast)
                .sorted(Comparator.comparing(name -> columns(record, name).stream()
                        .noneMatch(column -> source(column).equals(name))))
                .toList();
    }

    /** A field's only column may be text because column.types says so, and then takes JSON's other values as text. */
    private static @Nullable Object asText(Schema.Field column, @Nullable Object value) {
        boolean isJson =
                value instanceof Map || value instanceof List || value instanceof Number || value instanceof Boolean;
        return value != null && isJson && Columns.withoutNull(column.schema()).getType() == Schema.Type.STRING
                ? DocumentColumns.toJson(value)
                : value;
    }

    /** As in a table's schema, a name in another letter case is the same column, unless that spelling has its own. */
    private List<Schema.Field> columns(Schema record, String name) {
        List<Schema.Field> alike =
                columnsByName.computeIfAbsent(record, FieldEncoder::index).getOrDefault(folded(name), List.of());
        List<Schema.Field> exact =
                alike.stream().filter(column -> source(column).equals(name)).toList();
        return exact.isEmpty() ? alike : exact;
    }

    private static Map<String, List<Schema.Field>> index(Schema record) {
        Map<String, List<Schema.Field>> columns = new HashMap<>();
        for (Schema.Field column : record.getFields()) {
            // A table of upserts has these beside the document's columns.
            if (!column.name().equals(ChangeColumns.POSITION) && !KafkaColumns.ALL.contains(column.name())) {
                columns.computeIfAbsent(folded(source(column)), name -> new ArrayList<>())
                        .add(column);
            }
        }
        return columns;
    }

    private static String source(Schema.Field column) {
        return Objects.requireNonNullElse(column.getProp(Columns.SOURCE), Columns.name(column));
    }

    static String folded(String name) {
        return ChangeColumns.unescape(name).toLowerCase(Locale.ROOT);
    }

    private byte[] absent(Schema.Field column, String path) {
        AvroOutput out = new AvroOutput();
        if (!write(column.schema(), null, path, new HashMap<>(), out)) {
            throw new PatchException("it leaves '" + path + "' with no value that its column can hold, and that column"
                    + " does not allow NULL");
        }
        return out.toArray();
    }

    /** Returns false if the type does not take the value. What was written is then of no use. */
    private boolean write(
            Schema type, @Nullable Object value, String path, Map<String, Object> misfits, AvroOutput out) {
        if (type.isUnion()) {
            int start = out.size();
            for (int i = 0; i < type.getTypes().size(); i++) {
                out.resize(start);
                out.writeLong(i);
                if (write(type.getTypes().get(i), value, path, misfits, out)) {
                    return true;
                }
            }
            return false;
        }
        if (value == null || type.getType() == Schema.Type.NULL) {
            return type.getType() == Schema.Type.NULL && value == null;
        }
        if (type.getType() == Schema.Type.RECORD && value instanceof Map<?, ?> object) {
            Map<Integer, byte[]> written = fields(type, object, path, misfits);
            for (Schema.Field column : type.getFields()) {
                out.write(written.computeIfAbsent(column.pos(), position -> absent(column, path)));
            }
            return true;
        }
        if (type.getType() == Schema.Type.ARRAY && value instanceof List<?> items) {
            return list(type.getElementType(), items, path, misfits, out);
        }
        return scalar(type, value, out);
    }

    /** A path names no item, so a list in which an item lacks a column for some field is noted whole. */
    private boolean list(Schema type, List<?> items, String path, Map<String, Object> misfits, AvroOutput out) {
        Map<String, Object> inside = new HashMap<>();
        if (!items.isEmpty()) {
            out.writeLong(items.size());
        }
        for (Object item : items) {
            if (!write(type, item, path, inside, out)) {
                return false;
            }
        }
        out.writeLong(0);
        if (!inside.isEmpty()) {
            misfits.put(path, items);
        }
        return true;
    }

    @SuppressWarnings("JavaUtilDate") // Connect's times are Dates
    private static boolean scalar(Schema type, Object value, AvroOutput out) {
        String logical = Columns.logicalType(type);
        Schema.Type kind = type.getType();
        if (Decimals.is(type)) {
            return value instanceof Number number && decimal(type, number, out);
        } else if (kind == Schema.Type.STRING && value instanceof String text) {
            out.writeString(text);
        } else if (kind == Schema.Type.BOOLEAN && value instanceof Boolean flag) {
            out.writeBoolean(flag);
        } else if (kind == Schema.Type.BYTES && value instanceof byte[] bytes) {
            out.writeBytes(bytes);
        } else if (kind == Schema.Type.LONG && logical.isEmpty() && value instanceof Long number) {
            out.writeLong(number);
        } else if (kind == Schema.Type.DOUBLE && value instanceof Number number && isDouble(number)) {
            out.writeDouble(number.doubleValue());
        } else if (logical.endsWith("timestamp-millis") && value instanceof Date date) {
            out.writeLong(date.getTime());
        } else if (logical.endsWith("timestamp-micros")
                && value instanceof Date date
                && Math.abs((double) date.getTime()) < Long.MAX_VALUE / 1000.0) {
            out.writeLong(date.getTime() * 1000);
        } else {
            return false;
        }
        return true;
    }

    private static boolean isDouble(Number number) {
        double nearest = number.doubleValue();
        return number instanceof Double
                || (Double.isFinite(nearest)
                        && BigDecimal.valueOf(nearest).compareTo(new BigDecimal(number.toString())) == 0);
    }

    private static boolean decimal(Schema type, Number number, AvroOutput out) {
        if (number instanceof Double fraction && !Double.isFinite(fraction)) {
            return false;
        }
        BigDecimal exact = new BigDecimal(number.toString()).stripTrailingZeros();
        int scale = Decimals.scale(type);
        if (exact.scale() > scale || exact.setScale(scale).precision() > Decimals.precision(type)) {
            return false;
        }
        Decimals.write(exact.setScale(scale).unscaledValue(), type, out);
        return true;
    }
}

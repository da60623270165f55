package io.varve.connector.row.cast;

import io.varve.connector.row.column.DecimalColumns;
import io.varve.connector.row.value.ConnectTimes;
import io.varve.connector.row.value.JsonText;
import io.varve.connector.row.value.TypedValue;
import io.varve.converter.struct.StructFields;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** The declared types that are neither numbers nor times. */
final class PlainCasts {
    static final Cast STRING = new Cast("string", Schema.OPTIONAL_STRING_SCHEMA, PlainCasts::text);
    static final Cast JSON = new Cast("json", Schema.OPTIONAL_STRING_SCHEMA, PlainCasts::json);
    static final Cast BOOLEAN = new Cast("boolean", Schema.OPTIONAL_BOOLEAN_SCHEMA, (from, value) -> flag(value));
    static final Cast BYTES = new Cast("bytes", Schema.OPTIONAL_BYTES_SCHEMA, (from, value) -> bytes(value));

    private PlainCasts() {}

    private static String text(@Nullable Schema from, Object value) {
        if (value instanceof String text) {
            return text;
        }
        ConnectTimes times = ConnectTimes.of(from);
        BigDecimal decimal = DecimalColumns.valueOf(from, value);
        if (times != null) {
            return times.text(value);
        } else if (decimal != null) {
            return DecimalColumns.text(decimal);
        } else if (value instanceof Date date) {
            return date.toInstant().toString();
        } else if (value instanceof byte[] || value instanceof ByteBuffer) {
            return Base64.getEncoder().encodeToString(StructFields.bytes(value));
        }
        return value instanceof Number ? value.toString() : json(from, value);
    }

    /** Text is quoted, so that the column is always JSON, unless its schema says that it is JSON already. */
    private static String json(@Nullable Schema from, Object value) {
        if (from != null && "io.debezium.data.Json".equals(from.name()) && value instanceof String text) {
            return text;
        }
        return JsonText.readable().toString(from == null ? value : new TypedValue(from, value));
    }

    private static @Nullable Boolean flag(Object value) {
        if (value instanceof Boolean flag) {
            return flag;
        }
        String word = value instanceof String || value instanceof Number ? value.toString() : "";
        return switch (word.strip().toLowerCase(Locale.ROOT)) {
            case "true", "1" -> true;
            case "false", "0" -> false;
            default -> null;
        };
    }

    private static @Nullable Object bytes(Object value) {
        try {
            return value instanceof String text
                    ? Base64.getDecoder().decode(text.strip())
                    : value instanceof byte[] || value instanceof ByteBuffer ? value : null;
        } catch (IllegalArgumentException notBase64) {
            // The JDK's decoders have no exception of their own.
            return null;
        }
    }

    static Cast arrayOf(Cast item) {
        Schema schema = SchemaBuilder.array(item.schema()).optional().build();
        return new Cast("array<" + item.name() + ">", schema, (from, value) -> {
            if (!(value instanceof Collection<?> items)) {
                return null;
            }
            List<@Nullable Object> list = new ArrayList<>(items.size());
            items.forEach(each -> list.add(item.apply(from == null ? null : from.valueSchema(), each)));
            return list;
        });
    }

    static Cast mapOf(Cast item) {
        Schema schema = SchemaBuilder.map(Schema.STRING_SCHEMA, item.schema())
                .optional()
                .build();
        return new Cast("map<string," + item.name() + ">", schema, (from, value) -> {
            Map<String, @Nullable Object> map = new LinkedHashMap<>();
            if (value instanceof Struct struct) {
                for (Field field : struct.schema().fields()) {
                    map.put(field.name(), item.apply(field.schema(), struct.getWithoutDefault(field.name())));
                }
                return map;
            }
            if (!(value instanceof Map<?, ?> entries)) {
                return null;
            }
            for (Map.Entry<?, ?> entry : entries.entrySet()) {
                if (entry.getKey() == null) {
                    return null;
                }
                map.put(
                        text(from == null ? null : from.keySchema(), entry.getKey()),
                        item.apply(from == null ? null : from.valueSchema(), entry.getValue()));
            }
            return map;
        });
    }
}

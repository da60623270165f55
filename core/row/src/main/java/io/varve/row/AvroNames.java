package io.varve.row;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.apache.avro.Schema;

/** Names that every Avro implementation accepts, for columns whose own names it would not. */
public final class AvroNames {
    private AvroNames() {}

    /** A legal name as it is; otherwise {@code unit price} is {@code unit_x20price}, and {@code 1st} is {@code _1st}. */
    public static String safe(String name) {
        StringBuilder safe = new StringBuilder(name.isEmpty() || isDigit(name.charAt(0)) ? "_" : "");
        name.codePoints().forEach(c -> {
            if (c == '_' || isDigit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z')) {
                safe.append((char) c);
            } else {
                safe.append("_x").append(Integer.toHexString(c).toUpperCase(Locale.ROOT));
            }
        });
        return safe.toString();
    }

    /** Safe names for the distinct names of one record or enum. None collide, and a legal name is never changed. */
    public static List<String> safe(List<String> names) {
        Set<String> taken = new HashSet<>(names);
        List<String> safe = new ArrayList<>();
        for (String name : names) {
            safe.add(safe(name).equals(name) ? name : unique(name, taken));
        }
        return safe;
    }

    /** A safe name that is not in {@code taken}, to which it is added. */
    public static String unique(String name, Set<String> taken) {
        String base = safe(name);
        String free = base;
        for (int n = 2; !taken.add(free); n++) {
            free = base + "_" + n;
        }
        return free;
    }

    /** A field under a {@link #unique} name, for which {@link Columns#name} gives {@code name}. */
    public static Schema.Field field(String name, Schema type, Set<String> taken) {
        Schema.Field field = new Schema.Field(unique(name, taken), type);
        if (!field.name().equals(name)) {
            field.addProp(Columns.NAME, name);
        }
        return field;
    }

    private static boolean isDigit(int c) {
        return c >= '0' && c <= '9';
    }
}

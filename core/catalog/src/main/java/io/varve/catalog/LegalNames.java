package io.varve.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HashSet;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.CRC32;

/** Hands out names that Hive and Glue take, each once. A name depends only on those handed out before it. */
final class LegalNames {
    /** Older metastores keep 128 characters, and a suffix may follow. */
    private static final int MAX_LENGTH = 118;

    private static final Pattern NOT_A_WORD = Pattern.compile("[^a-z0-9_]");
    private static final Pattern NOT_IN_A_COLUMN = Pattern.compile("[,:;.`\\p{Cc}]|^ | $");

    private final Set<String> taken = new HashSet<>();

    static String table(String name) {
        return legal(name, NOT_A_WORD);
    }

    /** For a table whose plain name another one has, as with {@code shop.orders} and {@code shop_orders}. */
    static String secondChoice(String name) {
        CRC32 hash = new CRC32();
        hash.update(name.getBytes(UTF_8));
        return table(name) + "_" + HexFormat.of().toHexDigits((int) hash.getValue());
    }

    /** Hive finds a column in a file by its name, so as little as possible is changed. */
    String column(String name) {
        return unique(legal(name, NOT_IN_A_COLUMN));
    }

    /** For partition keys and the fields of structs, which the metastore keeps inside other text. */
    String word(String name) {
        return unique(legal(name, NOT_A_WORD));
    }

    private static String legal(String name, Pattern forbidden) {
        String cut = name.substring(0, Math.min(name.length(), MAX_LENGTH));
        return cut.isEmpty()
                ? "_"
                : forbidden.matcher(cut.toLowerCase(Locale.ROOT)).replaceAll("_");
    }

    private String unique(String name) {
        String free = name;
        for (int n = 2; !taken.add(free); n++) {
            free = name + "_" + n;
        }
        return free;
    }
}

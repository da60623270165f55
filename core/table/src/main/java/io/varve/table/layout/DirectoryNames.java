package io.varve.table.layout;

import io.varve.common.UserException;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * Text to directory names and back.
 *
 * <p>Characters past ASCII stay as they are: Spark reads {@code %C3%A9} as two characters and DuckDB as one, so no
 * escape would suit both.
 */
public final class DirectoryNames {
    /** Stands for NULL and for empty text. */
    public static final String NULL = "__HIVE_DEFAULT_PARTITION__";

    /** The longest name, in UTF-8, that HDFS and local file systems take. */
    public static final int MAX_NAME_BYTES = 255;

    private static final String HIVE_ESCAPES = "\"#%'*/:=?\\{[]^";
    private static final String SKIPPED_BY_SPARK = "._COPYING_";
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private DirectoryNames() {}

    /** Escapes as Hive does, and also the few values that a reader would take for NULL or pass over. */
    public static String escape(@Nullable String text) {
        if (text == null || text.isEmpty()) {
            return NULL;
        }
        int disguised = -1;
        if (text.equalsIgnoreCase("null") || text.equalsIgnoreCase(NULL)) {
            disguised = 0;
        } else if (text.endsWith(SKIPPED_BY_SPARK)) {
            disguised = text.length() - 1;
        }
        StringBuilder name = new StringBuilder(text.length() + 8);
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (i == disguised || isControl(c) || HIVE_ESCAPES.indexOf(c) >= 0) {
                name.append('%').append(HEX.toHexDigits((byte) c));
            } else {
                name.append(c);
            }
        }
        return name.toString();
    }

    /** The reverse of {@link #escape}. */
    public static @Nullable String unescape(String name) {
        if (name.equals(NULL)) {
            return null;
        }
        StringBuilder text = new StringBuilder(name.length());
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            if (c == '%'
                    && i + 2 < name.length()
                    && HexFormat.isHexDigit(name.charAt(i + 1))
                    && HexFormat.isHexDigit(name.charAt(i + 2))) {
                c = (char) HexFormat.fromHexDigits(name, i + 1, i + 3);
                i += 2;
            }
            text.append(c);
        }
        return text.toString();
    }

    /** Leaves text as it is, slashes too, unless it would lead out of the table or to where no reader looks. */
    static String raw(@Nullable String text) {
        if (text == null) {
            return "null";
        }
        boolean unsafe = text.contains("/.")
                || text.contains("/_")
                || text.contains("//")
                || text.endsWith("/")
                || text.chars().anyMatch(DirectoryNames::isControl);
        return unsafe ? escape(text) : text;
    }

    /**
     * Checks that every store can hold each directory of a path.
     *
     * @throws UserException if not
     */
    static String checked(String path) {
        if (path.codePoints().anyMatch(c -> Character.getType(c) == Character.SURROGATE)) {
            throw new UserException("it holds half of a surrogate pair, which is not valid Unicode");
        }
        for (String name : path.split("/", -1)) {
            int bytes = name.getBytes(StandardCharsets.UTF_8).length;
            if (bytes > MAX_NAME_BYTES) {
                throw tooLong(bytes);
            }
        }
        return path;
    }

    static UserException tooLong(int bytes) {
        return new UserException("its directory name would have at least " + bytes + " bytes, and stores take "
                + MAX_NAME_BYTES + "; partition by a shorter field or by bucket(N, field)");
    }

    /** Whether a path's every part is a directory that readers look into, so that it stays below its parent. */
    public static boolean isVisible(String path) {
        for (String name : path.split("/", -1)) {
            if (name.isEmpty() || name.startsWith(".") || (name.startsWith("_") && !name.contains("="))) {
                return false;
            }
        }
        return path.chars().noneMatch(DirectoryNames::isControl);
    }

    private static boolean isControl(int c) {
        return c < ' ' || c == 0x7F;
    }
}

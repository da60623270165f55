package io.varve.delta.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.table.TableException;
import java.net.URLDecoder;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** The log names a file by a URI, so a {@code %} of Hive's escaping is escaped once more. */
public final class FilePaths {
    private static final HexFormat HEX = HexFormat.of().withUpperCase();
    private static final Pattern ABSOLUTE = Pattern.compile("/|[A-Za-z][A-Za-z0-9+.-]*:");

    private FilePaths() {}

    public static String encode(String path) {
        StringBuilder uri = new StringBuilder();
        // Letters outside ASCII stay as they are, which is how Spark spells them.
        path.codePoints().forEach(c -> {
            if (isLiteral(c)) {
                uri.appendCodePoint(c);
            } else {
                for (byte b : Character.toString(c).getBytes(UTF_8)) {
                    uri.append('%').append(HEX.toHexDigits(b));
                }
            }
        });
        return uri.toString();
    }

    static String decode(String uri) {
        return uri.indexOf('%') < 0 ? uri : URLDecoder.decode(uri.replace("+", "%2B"), UTF_8);
    }

    /** Refuses a file that an action names by an absolute path, in the table at {@code url}. */
    public static void requireRelative(Action file, String url) {
        if (ABSOLUTE.matcher(file.body().path("path").asText()).lookingAt()) {
            throw new TableException(url + " names the file " + file.path() + " by an absolute path, as a shallow clone"
                    + " does. Varve reads only files inside the table. Use the original table, or a full copy of it.");
        }
    }

    private static boolean isLiteral(int c) {
        return c < 128
                ? Character.isLetterOrDigit(c) || "/=-_.!~*'(),;$&+@".indexOf(c) >= 0
                : !Character.isSpaceChar(c) && !Character.isISOControl(c);
    }
}

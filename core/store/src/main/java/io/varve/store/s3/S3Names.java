package io.varve.store.s3;

import java.util.Optional;
import java.util.regex.Pattern;

/** The keys that S3 and the servers that speak it cannot hold. */
final class S3Names {
    /** MinIO also splits at backslashes, and trims each part, before it looks for these. */
    private static final Pattern DOTS = Pattern.compile("(?U)(^|[/\\\\])\\s*\\.\\.?\\s*($|[/\\\\])");

    private S3Names() {}

    /** See {@link io.varve.store.NameRule}. */
    static Optional<String> violation(String path) {
        // The reply that starts an upload repeats the key in XML, so no client could read the upload's id.
        return path.codePoints()
                .filter(c -> !isXmlCharacter(c))
                .mapToObj("holds the character U+%04X, which S3 cannot put in its XML replies"::formatted)
                .findFirst()
                .or(() -> Optional.of("has a part that is '.' or '..', which S3 servers refuse")
                        .filter(cause -> DOTS.matcher(path).find()));
    }

    private static boolean isXmlCharacter(int c) {
        return c == '\t' || c == '\n' || (c >= ' ' && c < 0xD800) || (c >= 0xE000 && c <= 0xFFFD) || c > 0xFFFF;
    }
}

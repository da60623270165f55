package io.varve.common;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The base of the parsers for settings that have a grammar. Spaces between tokens are skipped. */
public abstract class ExpressionParser {
    private static final int QUOTED_CHARS = 40;

    private final Pattern spaces;
    protected final String text;

    /** The position of the next character. A parser sets it back to try another rule. */
    protected int at;

    /** @param spaces matches any run of the characters to skip, also an empty one */
    protected ExpressionParser(String text, Pattern spaces) {
        this.text = text;
        this.spaces = spaces;
    }

    protected final boolean atEnd() {
        Matcher space = spaces.matcher(text).region(at, text.length());
        at = space.lookingAt() ? space.end() : at;
        return at == text.length();
    }

    /** The next character, or 0 at the end. */
    protected final char peek() {
        return atEnd() ? 0 : text.charAt(at);
    }

    /** Takes the character, if it comes next. */
    protected final boolean take(char c) {
        boolean found = peek() == c;
        at += found ? 1 : 0;
        return found;
    }

    /** Takes what the pattern matches, if that comes next. */
    protected final @Nullable Matcher take(Pattern pattern) {
        Matcher matcher = atEnd() ? null : pattern.matcher(text).region(at, text.length());
        if (matcher == null || !matcher.lookingAt()) {
            return null;
        }
        at = matcher.end();
        return matcher;
    }

    protected final void expect(char c) {
        if (!take(c)) {
            throw fault("expected '" + c + "'");
        }
    }

    /** An error that names its place by the text before it. */
    protected final UserException fault(String cause) {
        String before = text.substring(Math.max(0, at - QUOTED_CHARS), at).strip();
        return new UserException((before.isEmpty() ? "At the start: " : "After \"" + before + "\": ") + cause + ".");
    }
}

package io.varve.common;

/**
 * A mistake that the user can correct: in a setting, a command line or an expression. The message names the place, the
 * cause and the remedy, and never holds a secret. An {@link IllegalArgumentException}, by contrast, is a bug in Varve.
 */
public class UserException extends RuntimeException {
    public UserException(String message) {
        super(message);
    }

    public UserException(String message, Throwable cause) {
        super(message, cause);
    }
}

package io.varve.converter;

/**
 * The registry is down or refuses the client, so a record that may well be sound cannot be converted.
 *
 * <p>This is an {@link Error} because Connect skips a record for every {@link Exception} of a converter's under {@code
 * errors.tolerance=all}, and before 4.0 for a retriable one even without it. An Error fails the task, and no offset
 * moves past the record. The worker and its other tasks carry on.
 */
public final class RegistryError extends Error {
    RegistryError(String message, Throwable cause) {
        super(message, cause);
    }
}

package io.varve.registry;

import org.jspecify.annotations.Nullable;

/** A call to the registry failed. */
public final class RegistryException extends RuntimeException {
    /** Why, which decides whether a record may be skipped for it. */
    public enum Reason {
        /** The registry has no such id, subject or version. */
        NOT_FOUND,
        /** The schema is invalid, not Avro, or incompatible with its subject. */
        BAD_SCHEMA,
        /** The credentials, certificates or URL are wrong. Waiting does not help. */
        REFUSED,
        /** There was no usable answer in the time allowed. */
        UNAVAILABLE,
        /** The client was closed, or its thread interrupted. */
        CANCELLED
    }

    private final Reason reason;

    public RegistryException(Reason reason, String message) {
        this(reason, message, null);
    }

    public RegistryException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }

    /** True if the record at hand is at fault. Otherwise it may be sound, and must not be skipped. */
    public boolean isBadRecord() {
        return reason == Reason.NOT_FOUND || reason == Reason.BAD_SCHEMA;
    }
}

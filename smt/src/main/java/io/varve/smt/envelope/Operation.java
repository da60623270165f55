package io.varve.smt.envelope;

import org.jspecify.annotations.Nullable;

/** What a change event did, by the letter in its {@code op}. */
public enum Operation {
    CREATE("c"),
    UPDATE("u"),
    DELETE("d"),
    /** A row that a snapshot has read. */
    READ("r"),
    TRUNCATE("t"),
    /** A logical message, which belongs to no table. */
    MESSAGE("m");

    private final String code;

    Operation(String code) {
        this.code = code;
    }

    /** Null for a value that is none of Debezium's letters. */
    public static @Nullable Operation of(@Nullable Object code) {
        if (!(code instanceof String text) || text.length() != 1) {
            return null;
        }
        return switch (text.charAt(0)) {
            case 'c' -> CREATE;
            case 'u' -> UPDATE;
            case 'd' -> DELETE;
            case 'r' -> READ;
            case 't' -> TRUNCATE;
            case 'm' -> MESSAGE;
            default -> null;
        };
    }

    public String code() {
        return code;
    }
}

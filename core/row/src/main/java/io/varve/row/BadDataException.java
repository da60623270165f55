package io.varve.row;

import org.jspecify.annotations.Nullable;

/** One record's bytes or values do not fit the wire format or their schema. Messages never quote a text value. */
public final class BadDataException extends RuntimeException {
    private final String problem;
    private String path = "";

    public BadDataException(String problem) {
        this(problem, null);
    }

    public BadDataException(String problem, @Nullable Throwable cause) {
        super(problem, cause);
        this.problem = problem;
    }

    /** Notes the enclosing field, as the exception passes out of it. */
    public BadDataException in(String field) {
        path = path.isEmpty() ? field : field + "." + path;
        return this;
    }

    @Override
    public String getMessage() {
        return path.isEmpty() ? problem : "field " + path + ": " + problem;
    }
}

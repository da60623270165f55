package io.varve.catalog;

import org.jspecify.annotations.Nullable;

/** A table could not be registered. Its data is not affected. */
public final class CatalogException extends RuntimeException {
    CatalogException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }

    CatalogException(String message) {
        super(message);
    }
}

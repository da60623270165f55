package io.varve.store;

import org.jspecify.annotations.Nullable;

/** A request to the store failed. It may have taken effect all the same. The message names the URL and the cause. */
public class StoreException extends RuntimeException {
    private final boolean outage;

    public StoreException(String message, boolean outage, @Nullable Throwable cause) {
        super(message, cause);
        this.outage = outage;
    }

    /** True if waiting may help (a time-out, throttling), false if the store refused (credentials, no bucket). */
    public boolean isOutage() {
        return outage;
    }
}

package io.varve.it;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value that the first test to need it makes. */
final class Lazy<T> {
    private final Supplier<T> maker;
    private @Nullable T value;

    Lazy(Supplier<T> maker) {
        this.maker = maker;
    }

    synchronized T get() {
        if (value == null) {
            value = maker.get();
        }
        return value;
    }
}

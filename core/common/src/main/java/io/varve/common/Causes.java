package io.varve.common;

import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Looks through the exceptions that libraries wrap around a failure. */
public final class Causes {
    private Causes() {}

    /** The failure, and then its causes from the outside in. */
    public static Stream<Throwable> of(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause);
    }

    /** The outermost of those that has this type. */
    public static <E extends Throwable> Optional<E> find(Throwable failure, Class<E> type) {
        return of(failure).filter(type::isInstance).map(type::cast).findFirst();
    }

    public static boolean include(Throwable failure, Class<? extends Throwable> type) {
        return find(failure, type).isPresent();
    }
}

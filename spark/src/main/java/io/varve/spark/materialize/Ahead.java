package io.varve.spark.materialize;

import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** An iterator that can show its next item without taking it. */
final class Ahead<T> implements Iterator<T> {
    /** Gives one item after another, and then null. */
    interface Source<T> {
        @Nullable
        T next();
    }

    private final Source<T> source;
    private @Nullable T next;

    Ahead(Source<T> source) {
        this.source = source;
        next = source.next();
    }

    static <T> Ahead<T> of(Iterator<T> items) {
        return new Ahead<>(() -> items.hasNext() ? items.next() : null);
    }

    @Override
    public boolean hasNext() {
        return next != null;
    }

    T peek() {
        if (next == null) {
            throw new NoSuchElementException();
        }
        return next;
    }

    @Override
    public T next() {
        T item = peek();
        next = source.next();
        return item;
    }
}

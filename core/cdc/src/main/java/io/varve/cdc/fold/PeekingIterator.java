package io.varve.cdc.fold;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An iterator that can show its next item without taking it. */
public final class PeekingIterator<T> implements Iterator<T> {
    private final Supplier<@Nullable T> source;
    private @Nullable T next;

    /** @param source gives one item after another, and then null */
    public PeekingIterator(Supplier<@Nullable T> source) {
        this.source = source;
        next = source.get();
    }

    public static <T> PeekingIterator<T> of(Iterator<T> items) {
        return new PeekingIterator<T>(() -> items.hasNext() ? items.next() : null);
    }

    @Override
    public boolean hasNext() {
        return next != null;
    }

    public T peek() {
        if (next == null) {
            throw new NoSuchElementException();
        }
        return next;
    }

    @Override
    public T next() {
        T item = peek();
        next = source.get();
        return item;
    }
}

package io.varve.cdc.fold;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An iterator that can show its next item without taking it. */
public final class PeekingIterator<T> implements Iterator<T> {
    private final Supplier<@Nullable T> source;
    private @Nullable T next;
    private boolean fetched;

    /** @param source gives one item after another, and then null. It is not asked before an item is needed. */
    public PeekingIterator(Supplier<@Nullable T> source) {
        this.source = source;
    }

    public static <T> PeekingIterator<T> of(Iterator<T> items) {
        return new PeekingIterator<T>(() -> items.hasNext() ? items.next() : null);
    }

    @Override
    public boolean hasNext() {
        if (!fetched) {
            next = source.get();
            fetched = true;
        }
        return next != null;
    }

    public T peek() {
        T item = hasNext() ? next : null;
        if (item == null) {
            throw new NoSuchElementException();
        }
        return item;
    }

    @Override
    public T next() {
        T item = peek();
        fetched = false;
        return item;
    }
}

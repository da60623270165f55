package io.varve.upsert.batch;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToIntFunction;

/** Sorts a batch's objects mostly as numbers, since a comparator that follows their references misses the CPU's cache. */
final class RankedSort {
    private RankedSort() {}

    /**
     * A stable sort by {@code order}, which is quick as far as the ranks rise with it.
     *
     * @param rank must be the same for items that the order takes for equal
     */
    static <T> List<T> sorted(List<T> items, ToIntFunction<T> rank, Comparator<T> order) {
        long[] ranked = new long[items.size()];
        Arrays.setAll(ranked, index -> ((long) rank.applyAsInt(items.get(index)) << Integer.SIZE) | index);
        Arrays.sort(ranked);
        List<T> sorted = new ArrayList<>(ranked.length);
        for (long item : ranked) {
            sorted.add(items.get((int) item));
        }
        sorted.sort(order);
        return sorted;
    }
}

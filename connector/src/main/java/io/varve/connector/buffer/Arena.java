package io.varve.connector.buffer;

import java.util.ArrayDeque;

/** The memory that all of a task's buffers draw on: a pool of pages, and a count of what is in use. One thread. */
public final class Arena {
    static final int PAGE_BYTES = 32 * 1024;

    private final long budget;
    private final ArrayDeque<byte[]> free = new ArrayDeque<>();
    private long used;
    private long sealed;

    public Arena(long budget) {
        this.budget = budget;
    }

    public long budget() {
        return budget;
    }

    /** Bytes held by buffers. The arena never refuses, so this can pass the budget by one row. */
    public long used() {
        return used;
    }

    /** Bytes held by buffers that still take rows. The rest comes back by itself, as commits end. */
    public long usedByOpenBuffers() {
        return used - sealed;
    }

    /** A pooled page, or an array of its own for a row that no page holds. */
    byte[] take(int atLeast) {
        byte[] page = atLeast <= PAGE_BYTES ? free.poll() : null;
        int size = Math.max(atLeast, PAGE_BYTES);
        charge(size);
        return page != null ? page : new byte[size];
    }

    void giveBack(byte[] page) {
        used -= page.length;
        if (page.length == PAGE_BYTES && hasRoomFor(free.size() + 1)) {
            free.push(page);
        }
    }

    /** Counts memory that is not in pages, or with a negative number stops counting it. */
    void charge(long bytes) {
        used += bytes;
        while (!free.isEmpty() && !hasRoomFor(free.size())) {
            free.pop();
        }
    }

    void markSealed(long bytes) {
        sealed += bytes;
    }

    private boolean hasRoomFor(long freePages) {
        return used + freePages * PAGE_BYTES <= budget;
    }
}

package io.varve.connector.buffer;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one batch, grouped by directory and in order of arrival within each.
 *
 * <p>A directory's rows lie in chunks, carved from the arena's pages, that double in size. So a directory with one row
 * costs little, and a busy one is read back in long runs. The task's thread fills, seals and releases the buffer;
 * between sealing and release one other thread at a time may read it.
 */
public final class RowBuffer {
    /** Covers a directory's index entry now, and the description of its staged file later. */
    private static final int DIRECTORY_BYTES = 1024;

    private static final int SEGMENT_BYTES = 40;
    private static final int FIRST_CHUNK_BYTES = 256;
    private static final byte[] NO_PAGE = new byte[0];

    private final Arena arena;
    private final SpillSpace disk;
    private final Map<String, DirectoryRows> directories = new LinkedHashMap<>();
    private final List<byte[]> pages = new ArrayList<>();
    private byte[] page = NO_PAGE;
    private int carved;
    private long pageBytes;
    private long indexBytes;
    private long bytes;
    private long spilledBytes;
    private @Nullable SpillFile spillFile;
    private boolean sealed;

    public RowBuffer(Arena arena, SpillSpace disk) {
        this.arena = arena;
        this.disk = disk;
    }

    /** Copies a row. {@code tag} comes back with it. */
    public void add(String directory, int tag, byte[] row, int length) {
        DirectoryRows rows = directories.get(directory);
        if (rows == null) {
            rows = new DirectoryRows();
            directories.put(directory, rows);
            charge(DIRECTORY_BYTES + 2L * directory.length());
        }
        int size = RowFrames.HEADER_BYTES + length;
        Chunk chunk = rows.last;
        if (chunk == null || chunk.limit - chunk.end < size) {
            chunk = carve(size, chunk == null ? FIRST_CHUNK_BYTES : 2 * (chunk.limit - chunk.start));
            rows.chunks.add(chunk);
            rows.last = chunk;
        }
        RowFrames.write(chunk.page, chunk.end, tag, row, length);
        chunk.end += size;
        bytes += size;
    }

    private Chunk carve(int needed, int wished) {
        if (needed > Arena.PAGE_BYTES) {
            return new Chunk(takePage(needed), 0, needed);
        }
        if (page.length - carved < needed) {
            page = takePage(needed);
            carved = 0;
        }
        int start = carved;
        carved += Math.min(Math.max(needed, wished), page.length - carved);
        return new Chunk(page, start, carved);
    }

    private byte[] takePage(int atLeast) {
        byte[] taken = arena.take(atLeast);
        pages.add(taken);
        pageBytes += taken.length;
        return taken;
    }

    /** Counts other memory that lives as long as this buffer. */
    public void charge(long heapBytes) {
        indexBytes += heapBytes;
        arena.charge(heapBytes);
    }

    /** The size of all rows, in memory or spilled. */
    public long bytes() {
        return bytes;
    }

    public long memory() {
        return pageBytes + indexBytes;
    }

    /** Moves the rows in memory to disk, directory by directory. If there is no room, nothing changes. */
    public void spill() {
        if (bytes == spilledBytes || !disk.hasRoomFor(bytes - spilledBytes)) {
            return;
        }
        try {
            writeChunks();
        } catch (IOException e) {
            disk.failed(e);
            return;
        }
        disk.charge(bytes - spilledBytes);
        for (DirectoryRows rows : directories.values()) {
            long start = spilledBytes;
            for (Chunk chunk : rows.chunks) {
                spilledBytes += chunk.end - chunk.start;
            }
            if (spilledBytes > start) {
                rows.segments.add(new Segment(start, spilledBytes));
                charge(SEGMENT_BYTES);
            }
            rows.chunks.clear();
            rows.last = null;
        }
        giveBackPages();
    }

    private void writeChunks() throws IOException {
        if (spillFile == null) {
            spillFile = disk.newFile();
        }
        spillFile.seek(spilledBytes);
        var buffer = disk.writeBuffer();
        for (DirectoryRows rows : directories.values()) {
            for (Chunk chunk : rows.chunks) {
                spillFile.write(buffer, chunk.page, chunk.start, chunk.end);
            }
        }
        spillFile.flush(buffer);
    }

    /** Ends the adding of rows. */
    public void seal() {
        if (spilledBytes > 0 && pageBytes > arena.budget() / 4 * 3) {
            // A batch this large takes long to write, and the next one needs a quarter of the memory to spill from.
            spill();
        }
        sealed = true;
        arena.markSealed(memory());
    }

    /** In order of first use. */
    public Set<String> directories() {
        return directories.keySet();
    }

    public void read(String directory, RowVisitor visitor) throws IOException {
        DirectoryRows rows = directories.get(directory);
        if (rows == null) {
            return;
        }
        if (spillFile != null) {
            for (Segment segment : rows.segments) {
                spillFile.read(segment.start(), segment.end(), visitor);
            }
        }
        for (Chunk chunk : rows.chunks) {
            RowFrames.visit(chunk.page, chunk.start, chunk.end, visitor);
        }
    }

    /** Gives back the memory and the disk. Call it once, when nobody reads any more. */
    public void release() {
        if (sealed) {
            arena.markSealed(-memory());
        }
        charge(-indexBytes);
        giveBackPages();
        disk.charge(-spilledBytes);
        if (spillFile != null) {
            try {
                spillFile.close();
            } catch (IOException e) {
                disk.failed(e);
            }
        }
    }

    private void giveBackPages() {
        pages.forEach(arena::giveBack);
        pages.clear();
        page = NO_PAGE;
        carved = 0;
        pageBytes = 0;
    }

    private static final class DirectoryRows {
        final List<Segment> segments = new ArrayList<>(0);
        final List<Chunk> chunks = new ArrayList<>(1);

        @Nullable
        Chunk last;
    }

    private static final class Chunk {
        final byte[] page;
        final int start;
        final int limit;
        int end;

        Chunk(byte[] page, int start, int limit) {
            this.page = page;
            this.start = start;
            this.limit = limit;
            this.end = start;
        }
    }

    private record Segment(long start, long end) {}
}

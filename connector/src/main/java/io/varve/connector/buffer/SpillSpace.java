package io.varve.connector.buffer;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The disk that all of a task's buffers spill to: at most the budget, and at most half of what is free. One thread. */
public final class SpillSpace {
    private static final Logger LOG = LoggerFactory.getLogger(SpillSpace.class);
    private static final long MEASURE_EVERY_MS = 1_000;
    private static final long REST_AFTER_FAILURE_MS = 60_000;

    private final Path folder;
    private final long budget;
    private final Clock clock;
    private long used;
    private long limit;
    private long measureAt = Long.MIN_VALUE;
    private @Nullable ByteBuffer writeBuffer;

    public SpillSpace(Path folder, long budget, Clock clock) {
        this.folder = folder;
        this.budget = budget;
        this.clock = clock;
    }

    public long used() {
        return used;
    }

    public boolean hasRoomFor(long bytes) {
        if (used + bytes > budget) {
            return false;
        }
        if (clock.millis() >= measureAt) {
            measure();
        }
        return used + bytes <= limit;
    }

    private void measure() {
        try {
            Files.createDirectories(folder);
            // Other tasks spill to the same volume, and a full one can get a pod evicted.
            limit = used + Files.getFileStore(folder).getUsableSpace() / 2;
            measureAt = clock.millis() + MEASURE_EVERY_MS;
        } catch (IOException e) {
            failed(e);
        }
    }

    SpillFile newFile() throws IOException {
        return new SpillFile(folder);
    }

    /** Shared by the task's spill files, which are written one at a time. */
    ByteBuffer writeBuffer() {
        if (writeBuffer == null) {
            writeBuffer = ByteBuffer.allocateDirect(SpillFile.IO_BYTES);
        }
        return writeBuffer.clear();
    }

    void charge(long bytes) {
        used += bytes;
    }

    void failed(IOException cause) {
        limit = 0;
        measureAt = clock.millis() + REST_AFTER_FAILURE_MS;
        LOG.warn(
                "Cannot spill to {}: {}. Tables commit early instead, which makes smaller files. "
                        + "Point buffer.dir at a writable folder with room, or set buffer.disk.bytes=0.",
                folder,
                cause.toString());
    }
}

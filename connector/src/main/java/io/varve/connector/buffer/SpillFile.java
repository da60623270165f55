package io.varve.connector.buffer;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;

/** RowFrames on disk. On Unix the file has no name once it is open, so not even a killed worker leaves it behind. */
final class SpillFile implements AutoCloseable {
    /** The JDK keeps a direct buffer as large as a thread's largest read or write, so they are kept small. */
    static final int IO_BYTES = 256 * 1024;

    private final FileChannel channel;
    private byte[] readBuffer = new byte[0];

    SpillFile(Path folder) throws IOException {
        channel = FileChannel.open(
                Files.createTempFile(folder, "varve-", ".spill"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
    }

    void seek(long position) throws IOException {
        channel.position(position);
    }

    /** Writes through {@code buffer}, which must be flushed at the end. */
    void write(ByteBuffer buffer, byte[] bytes, int start, int end) throws IOException {
        for (int at = start; at < end; ) {
            int length = Math.min(end - at, buffer.remaining());
            buffer.put(bytes, at, length);
            at += length;
            if (!buffer.hasRemaining()) {
                flush(buffer);
            }
        }
    }

    void flush(ByteBuffer buffer) throws IOException {
        buffer.flip();
        while (buffer.hasRemaining()) {
            channel.write(buffer);
        }
        buffer.clear();
    }

    /** Visits the frames between two positions. */
    void read(long start, long end, RowVisitor visitor) throws IOException {
        int held = 0;
        for (long position = start; position < end; ) {
            int wanted = held < RowFrames.HEADER_BYTES ? IO_BYTES : Math.max(IO_BYTES, RowFrames.size(readBuffer, 0));
            if (readBuffer.length < wanted) {
                readBuffer = Arrays.copyOf(readBuffer, wanted);
            }
            int room = (int) Math.min(Math.min(readBuffer.length - held, IO_BYTES), end - position);
            int count = channel.read(ByteBuffer.wrap(readBuffer, held, room), position);
            if (count < 0) {
                throw new EOFException("The spill file ends at " + position + ", before " + end);
            }
            position += count;
            held += count;
            int visited = RowFrames.visit(readBuffer, 0, held, visitor);
            if (visited > 0) {
                held -= visited;
                System.arraycopy(readBuffer, visited, readBuffer, 0, held);
            }
        }
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}

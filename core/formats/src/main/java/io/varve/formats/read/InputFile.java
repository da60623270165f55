package io.varve.formats.read;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.jspecify.annotations.Nullable;

/** A file that is being read. A small one is fetched whole, since each read may be a request to a store. */
public final class InputFile {
    private static final int SMALL_BYTES = 1 << 20;

    private final SeekableByteChannel channel;
    private final String name;
    private final long size;
    private byte @Nullable [] whole;
    private @Nullable Exception failure;

    public InputFile(SeekableByteChannel channel, String name) throws IOException {
        this.channel = channel;
        this.name = name;
        this.size = channel.size();
    }

    public String name() {
        return name;
    }

    public long size() {
        return size;
    }

    /** What the channel threw, if it did. */
    public @Nullable Exception failure() {
        return failure;
    }

    public byte[] read(long position, long length) throws IOException {
        requireInside(position, length);
        byte[] bytes = new byte[Math.toIntExact(length)];
        read(position, bytes, 0, bytes.length);
        return bytes;
    }

    private void requireInside(long position, long length) throws EOFException {
        if (position < 0 || length < 0 || length > size - position) {
            throw new EOFException("it has " + size + " bytes, but refers to " + length + " at " + position);
        }
    }

    public void read(long position, byte[] bytes, int offset, int length) throws IOException {
        requireInside(position, length);
        if (size > SMALL_BYTES) {
            fetch(position, ByteBuffer.wrap(bytes, offset, length));
            return;
        }
        if (whole == null) {
            byte[] fetched = new byte[(int) size];
            fetch(0, ByteBuffer.wrap(fetched));
            whole = fetched;
        }
        System.arraycopy(whole, (int) position, bytes, offset, length);
    }

    private void fetch(long position, ByteBuffer buffer) throws IOException {
        try {
            channel.position(position);
            while (buffer.hasRemaining()) {
                if (channel.read(buffer) < 0) {
                    throw new EOFException(name + " ended before its stated size of " + size + " bytes");
                }
            }
        } catch (IOException | RuntimeException e) {
            failure = e;
            throw e;
        }
    }

    /** The file from its start, with no buffer. */
    public InputStream stream() {
        return new InputStream() {
            private long position;

            @Override
            public int read() throws IOException {
                return position == size ? -1 : InputFile.this.read(position++, 1)[0] & 0xFF;
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                int n = (int) Math.min(length, size - position);
                InputFile.this.read(position, bytes, offset, n);
                position += n;
                return n == 0 && length > 0 ? -1 : n;
            }

            @Override
            public long skip(long count) {
                long n = Math.max(0, Math.min(count, size - position));
                position += n;
                return n;
            }

            /** The JDK's gzip stream goes by this to find a further member. */
            @Override
            public int available() {
                return (int) Math.min(Integer.MAX_VALUE, size - position);
            }
        };
    }
}

package io.varve.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;

/** A remote file of known size. A failed read is a {@link StoreException}, so it is never taken for a damaged file. */
public abstract class ReadChannel implements SeekableByteChannel {
    private final long size;
    private long position;
    private boolean open = true;

    protected ReadChannel(long size) {
        this.size = size;
    }

    /** Puts at least one byte, from a position inside the file, in a buffer that has room. */
    protected abstract void readAt(long position, ByteBuffer target);

    /** Called once. */
    protected abstract void release() throws IOException;

    @Override
    public final int read(ByteBuffer target) throws IOException {
        if (!open) {
            throw new ClosedChannelException();
        }
        if (position >= size) {
            return -1;
        }
        int start = target.position();
        if (target.hasRemaining()) {
            readAt(position, target);
        }
        position += target.position() - start;
        return target.position() - start;
    }

    @Override
    public final long position() {
        return position;
    }

    @Override
    public final SeekableByteChannel position(long next) {
        if (next < 0) {
            throw new IllegalArgumentException("Negative position: " + next);
        }
        position = next;
        return this;
    }

    @Override
    public final long size() {
        return size;
    }

    @Override
    public final int write(ByteBuffer source) {
        throw new NonWritableChannelException();
    }

    @Override
    public final SeekableByteChannel truncate(long length) {
        throw new NonWritableChannelException();
    }

    @Override
    public final boolean isOpen() {
        return open;
    }

    @Override
    public final void close() throws IOException {
        if (open) {
            open = false;
            release();
        }
    }
}

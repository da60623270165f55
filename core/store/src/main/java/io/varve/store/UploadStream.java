package io.varve.store;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;

/** The stream of an upload. File writers flush and close their streams as they please, so here neither does anything. */
public final class UploadStream extends OutputStream {
    private final byte[] one = new byte[1];
    private final Target target;
    private long bytes;

    /** Where the bytes go. */
    public interface Target {
        void write(byte[] bytes, int offset, int length) throws IOException;
    }

    public UploadStream(Target target) {
        this.target = target;
    }

    /** How many bytes it has taken. */
    public long bytes() {
        return bytes;
    }

    @Override
    public void write(int b) throws IOException {
        one[0] = (byte) b;
        write(one, 0, 1);
    }

    @Override
    public void write(byte[] content, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, content.length);
        target.write(content, offset, length);
        bytes += length;
    }
}

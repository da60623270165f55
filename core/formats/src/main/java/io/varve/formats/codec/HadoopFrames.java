package io.varve.formats.codec;

import io.varve.formats.Compression;
import io.varve.row.binary.Bytes;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Hadoop's framing of snappy and LZ4, which Spark, Hive and Trino expect of a {@code .snappy} or {@code .lz4} file. A
 * frame is its raw length, then blocks that each follow their compressed length; the numbers are big-endian.
 */
final class HadoopFrames {
    /** Well within the 256 KiB buffer of Hadoop's readers. */
    private static final int FRAME_BYTES = 128 << 10;

    private HadoopFrames() {}

    static final class Output extends OutputStream {
        private final Compression codec;
        private final @Nullable Integer level;
        private final OutputStream out;
        private final Bytes raw = new Bytes();
        private final Bytes frame = new Bytes();

        Output(Compression codec, @Nullable Integer level, OutputStream out) {
            this.codec = codec;
            this.level = level;
            this.out = out;
        }

        @Override
        public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            for (int done = 0; done < length; ) {
                int n = Math.min(length - done, FRAME_BYTES - raw.size());
                raw.write(bytes, offset + done, n);
                done += n;
                if (raw.size() == FRAME_BYTES) {
                    writeFrame();
                }
            }
        }

        private void writeFrame() throws IOException {
            frame.clear();
            frame.writeIntLE(Integer.reverseBytes(raw.size()));
            frame.writeIntLE(0);
            Blocks.compress(codec, level, raw, frame);
            Bytes.setInt(frame.array(), 4, Integer.reverseBytes(frame.size() - 8));
            raw.clear();
            frame.writeTo(out);
        }

        @Override
        public void close() throws IOException {
            if (raw.size() > 0) {
                writeFrame();
            }
            out.close();
        }
    }

    static final class Input extends InputStream {
        private final Compression codec;
        private final DataInputStream in;
        private final Bytes raw = new Bytes();
        private int position;
        private int leftInFrame;

        Input(Compression codec, InputStream in) {
            this.codec = codec;
            this.in = new DataInputStream(in);
        }

        @Override
        public int read() throws IOException {
            return fill() ? raw.array()[position++] & 0xFF : -1;
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            if (!fill()) {
                return -1;
            }
            int n = Math.min(length, raw.size() - position);
            System.arraycopy(raw.array(), position, bytes, offset, n);
            position += n;
            return n;
        }

        private boolean fill() throws IOException {
            while (position == raw.size()) {
                if (leftInFrame > 0) {
                    byte[] block = exactly(in.readInt());
                    raw.clear();
                    position = 0;
                    Blocks.expand(codec, block, 0, block.length, leftInFrame, raw);
                    leftInFrame -= raw.size();
                } else {
                    int first = in.read();
                    if (first < 0) {
                        return false;
                    }
                    leftInFrame = (first << 24) | (in.readUnsignedByte() << 16) | in.readUnsignedShort();
                }
            }
            return true;
        }

        private byte[] exactly(int length) throws IOException {
            byte[] bytes = in.readNBytes(length);
            if (bytes.length < length) {
                throw new EOFException("it ends inside a compressed block");
            }
            return bytes;
        }

        @Override
        public void close() throws IOException {
            in.close();
        }
    }
}

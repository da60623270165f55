package io.varve.formats.codec;

import com.github.luben.zstd.Zstd;
import io.varve.formats.Compression;
import io.varve.row.binary.Bytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Factory;
import org.jspecify.annotations.Nullable;
import org.xerial.snappy.Snappy;

/** Compresses a Parquet page or an Avro block. Snappy and LZ4 have no frame here, and deflate no zlib header. */
public final class Blocks {
    /** No LZ4 or snappy block grows more than this when it is expanded. */
    private static final long BEST_RATIO = 256;

    private static final int READ_BYTES = 64 << 10;

    private Blocks() {}

    /** Appends the compressed form of {@code raw} to {@code out}. */
    public static void compress(Compression codec, @Nullable Integer level, Bytes raw, Bytes out) throws IOException {
        byte[] in = raw.array();
        int length = raw.size();
        int at = out.size();
        switch (codec) {
            case NONE -> out.write(raw);
            case SNAPPY -> {
                byte[] to = out.reserve(Snappy.maxCompressedLength(length));
                out.resize(at + Snappy.compress(in, 0, length, to, at));
            }
            case ZSTD -> {
                int room = Math.toIntExact(Zstd.compressBound(length));
                int chosen = level == null ? Streams.ZSTD_LEVEL : level;
                out.resize(at + checked(Zstd.compressByteArray(out.reserve(room), at, room, in, 0, length, chosen)));
            }
            case LZ4 -> {
                LZ4Factory factory = LZ4Factory.fastestInstance();
                LZ4Compressor lz4 = level == null ? factory.fastCompressor() : factory.highCompressor(level);
                int room = lz4.maxCompressedLength(length);
                out.resize(at + lz4.compress(in, 0, length, out.reserve(room), at, room));
            }
            case GZIP, DEFLATE, BZIP2, XZ -> {
                try (OutputStream stream = Streams.compress(codec, level, false, out)) {
                    raw.writeTo(stream);
                }
            }
        }
    }

    /**
     * Appends an expanded block to {@code out}. Memory is taken as the bytes bear it out, not as a header claims.
     *
     * @param rawLength the size that the block is said to have; only LZ4 needs it
     */
    public static void expand(Compression codec, byte[] in, int offset, int length, int rawLength, Bytes out)
            throws IOException {
        int at = out.size();
        switch (codec) {
            case NONE -> out.write(in, offset, length);
            case SNAPPY -> {
                byte[] to = out.reserve(plausible(Snappy.uncompressedLength(in, offset, length), length));
                out.resize(at + Snappy.uncompress(in, offset, length, to, at));
            }
            case LZ4 -> {
                int room = (int) Math.min(rawLength, length * BEST_RATIO);
                byte[] to = out.reserve(room);
                out.resize(at
                        + LZ4Factory.fastestInstance().safeDecompressor().decompress(in, offset, length, to, at, room));
            }
            case ZSTD, GZIP, DEFLATE, BZIP2, XZ -> {
                if (codec == Compression.ZSTD && rawLength > 0 && rawLength <= length * BEST_RATIO) {
                    byte[] to = out.reserve(rawLength);
                    out.resize(at + checked(Zstd.decompressByteArray(to, at, rawLength, in, offset, length)));
                } else {
                    drain(Streams.expand(codec, false, new ByteArrayInputStream(in, offset, length)), out);
                }
            }
        }
    }

    private static void drain(InputStream stream, Bytes out) throws IOException {
        try (stream) {
            for (int n = 0; n >= 0; n = stream.read(out.reserve(READ_BYTES), out.size(), READ_BYTES)) {
                out.resize(out.size() + n);
            }
        }
    }

    private static int plausible(int rawLength, int length) throws IOException {
        if (rawLength < 0 || rawLength > length * BEST_RATIO) {
            throw new IOException("a block of " + length + " bytes claims to hold " + rawLength);
        }
        return rawLength;
    }

    private static int checked(long zstdResult) throws IOException {
        if (Zstd.isError(zstdResult)) {
            throw new IOException("zstd: " + Zstd.getErrorName(zstdResult));
        }
        return (int) zstdResult;
    }
}

package io.varve.formats.codec;

import com.github.luben.zstd.RecyclingBufferPool;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import com.github.luben.zstd.ZstdOutputStreamNoFinalizer;
import io.varve.formats.Compression;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZInputStream;
import org.tukaani.xz.XZOutputStream;

/** Compresses whole files, in the forms that Hadoop's readers expect for each suffix. */
public final class Streams {
    static final int ZSTD_LEVEL = 3;
    private static final int BUFFER_BYTES = 16 << 10;

    /** The presets' own dictionaries would take up to 700 MB of heap for each file. */
    private static final int XZ_DICTIONARY_BYTES = 1 << 20;

    private static final int XZ_READ_LIMIT_KIB = 128 << 10;

    private Streams() {}

    /** Closing the result ends the compressed data and closes {@code out}. */
    public static OutputStream compress(Compression codec, @Nullable Integer level, OutputStream out)
            throws IOException {
        return compress(codec, level, true, out);
    }

    /** Closing the result closes {@code in}. */
    public static InputStream expand(Compression codec, InputStream in) throws IOException {
        return expand(codec, true, in);
    }

    static OutputStream compress(Compression codec, @Nullable Integer level, boolean zlibHeader, OutputStream out)
            throws IOException {
        int deflateLevel = level == null ? Deflater.DEFAULT_COMPRESSION : level;
        return switch (codec) {
            case NONE -> out;
            case SNAPPY, LZ4 -> new HadoopFrames.Output(codec, level, out);
            case GZIP -> new Gzip(out, deflateLevel);
            case DEFLATE -> new Deflate(out, new Deflater(deflateLevel, !zlibHeader));
            case ZSTD ->
                new ZstdOutputStreamNoFinalizer(out, RecyclingBufferPool.INSTANCE)
                        .setLevel(level == null ? ZSTD_LEVEL : level)
                        .setChecksum(true);
            case BZIP2 -> new BZip2CompressorOutputStream(out, level == null ? 9 : level);
            case XZ -> {
                LZMA2Options options = new LZMA2Options(level == null ? LZMA2Options.PRESET_DEFAULT : level);
                options.setDictSize(Math.min(options.getDictSize(), XZ_DICTIONARY_BYTES));
                yield new XZOutputStream(out, options);
            }
        };
    }

    static InputStream expand(Compression codec, boolean zlibHeader, InputStream in) throws IOException {
        return switch (codec) {
            case NONE -> in;
            case SNAPPY, LZ4 -> new HadoopFrames.Input(codec, in);
            case GZIP -> new GZIPInputStream(in, BUFFER_BYTES);
            case DEFLATE -> new Inflate(in, new Inflater(!zlibHeader));
            case ZSTD -> new ZstdInputStreamNoFinalizer(in, RecyclingBufferPool.INSTANCE);
            case BZIP2 -> new BZip2CompressorInputStream(in, true);
            case XZ -> new XZInputStream(in, XZ_READ_LIMIT_KIB);
        };
    }

    private static final class Gzip extends GZIPOutputStream {
        Gzip(OutputStream out, int level) throws IOException {
            super(out, BUFFER_BYTES);
            def.setLevel(level);
        }
    }

    /** The JDK's stream leaves a deflater that it was given to the garbage collector. */
    private static final class Deflate extends DeflaterOutputStream {
        Deflate(OutputStream out, Deflater deflater) {
            super(out, deflater, BUFFER_BYTES);
        }

        @Override
        public void close() throws IOException {
            try {
                super.close();
            } finally {
                def.end();
            }
        }
    }

    private static final class Inflate extends InflaterInputStream {
        Inflate(InputStream in, Inflater inflater) {
            super(in, inflater, BUFFER_BYTES);
        }

        @Override
        public void close() throws IOException {
            inf.end();
            super.close();
        }
    }
}

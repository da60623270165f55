package io.varve.formats.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.formats.Compression;
import io.varve.formats.FileFormat;
import io.varve.formats.UnsupportedFileException;
import io.varve.formats.codec.Blocks;
import io.varve.formats.read.InputFile;
import io.varve.row.binary.Bytes;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** An Avro file's header and blocks. Unlike Avro's own reader, it does not take a cut-off block for the file's end. */
final class BlockReader {
    private static final int BUFFER_BYTES = 16 << 10;
    private static final Set<String> CODECS = Set.of("null", "deflate", "snappy", "zstandard", "bzip2", "xz");
    private static final Set<String> KNOWN_KEYS = Set.of(Container.SCHEMA, Container.CODEC, "org.apache.spark.version");

    private final DataInputStream in;
    private final Map<String, String> metadata = new HashMap<>();
    private final byte[] sync;
    private final Compression codec;
    private long left;

    BlockReader(InputFile source) throws IOException {
        in = new DataInputStream(new BufferedInputStream(source.stream(), BUFFER_BYTES));
        left = source.size();
        if (Bytes.intAt(bytes(Integer.BYTES), 0) != Container.MAGIC) {
            throw new IOException("it does not start as an Avro file does");
        }
        for (long count = number(); count != 0; count = number()) {
            if (count < 0) {
                number();
            }
            for (long i = Math.abs(count); i > 0; i--) {
                metadata.put(new String(bytes(number()), UTF_8), new String(bytes(number()), UTF_8));
            }
        }
        sync = bytes(Container.SYNC_BYTES);
        String codecName = metadata.getOrDefault(Container.CODEC, "null");
        if (!CODECS.contains(codecName)) {
            throw new UnsupportedFileException("it is compressed with " + codecName);
        }
        codec = FileFormat.AVRO.compression(codecName);
    }

    /** A key in the header that says more than the schema, the codec and the writer. */
    Optional<String> unknownKey() {
        return metadata.keySet().stream()
                .filter(key -> !KNOWN_KEYS.contains(key))
                .sorted()
                .findFirst();
    }

    String schema() throws IOException {
        String schema = metadata.get(Container.SCHEMA);
        if (schema == null) {
            throw new IOException("its header has no schema");
        }
        return schema;
    }

    boolean hasNext() {
        return left > 0;
    }

    /** Replaces the buffer's content with the next block's rows, and returns their number. */
    long read(Bytes block) throws IOException {
        long rows = rowCount();
        byte[] stored = bytes(number());
        checkSync();
        int length = stored.length - (codec == Compression.SNAPPY ? Integer.BYTES : 0);
        int checksum = codec == Compression.SNAPPY ? Bytes.intAt(stored, length) : 0;
        block.clear();
        Blocks.expand(codec, stored, 0, length, 0, block);
        if (codec == Compression.SNAPPY && checksum != Container.checksum(block)) {
            throw new IOException("a block fails its checksum");
        }
        return rows;
    }

    long skip() throws IOException {
        long rows = rowCount();
        in.skipNBytes(take(number()));
        checkSync();
        return rows;
    }

    private long rowCount() throws IOException {
        long rows = number();
        if (rows < 0) {
            throw new IOException("a block claims to have " + rows + " rows");
        }
        return rows;
    }

    private void checkSync() throws IOException {
        if (!Arrays.equals(bytes(sync.length), sync)) {
            throw new IOException("a block does not end in the file's marker");
        }
    }

    private long number() throws IOException {
        long value = 0;
        for (int shift = 0, b = 0x80; b >= 0x80; shift += 7) {
            take(1);
            b = in.readUnsignedByte();
            value |= (long) (b & 0x7F) << shift;
        }
        return (value >>> 1) ^ -(value & 1);
    }

    private byte[] bytes(long length) throws IOException {
        byte[] bytes = new byte[Math.toIntExact(take(length))];
        in.readFully(bytes);
        return bytes;
    }

    private long take(long length) throws EOFException {
        if (length < 0 || length > left) {
            throw new EOFException("it is cut off, or a length in it is wrong");
        }
        left -= length;
        return length;
    }
}

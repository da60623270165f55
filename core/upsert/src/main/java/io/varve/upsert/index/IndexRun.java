package io.varve.upsert.index;

import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;

/**
 * One immutable file of the index. It has an entry for every row of some data files, deleted or not, sorted by the
 * {@linkplain #prefix prefix} of the key's hash. The heap holds only one number for each block of entries.
 *
 * <p>An entry is the hash's two halves, the data file's number in this run, and the row's position. Each block ends in
 * its checksum. The footer names the data files and gives each block's last prefix, and is followed by its checksum
 * and its length.
 */
final class IndexRun {
    static final int ENTRY_BYTES = 24;
    static final int BLOCK_ENTRIES = 128;
    static final int BLOCK_BYTES = BLOCK_ENTRIES * ENTRY_BYTES + Integer.BYTES;

    /** The bits of a hash that do not count for the order, which leaves room to sort an entry's number along. */
    static final int UNSORTED_BITS = 20;

    /** A data file whose rows are all in a run. */
    record Source(String path, long rows) {}

    private final Path file;
    private final List<Source> sources;
    private final long entries;
    private final long[] lastPrefixes;

    IndexRun(Path file, List<Source> sources, long entries, long[] lastPrefixes) {
        this.file = file;
        this.sources = sources;
        this.entries = entries;
        this.lastPrefixes = lastPrefixes;
    }

    static IndexRun open(Path file) throws IOException {
        try (FileChannel channel = channel(file)) {
            long end = channel.size() - Integer.BYTES;
            ByteBuffer length = ByteBuffer.allocate(Integer.BYTES);
            read(file, channel, length, end);
            int size = length.getInt(0);
            if (size < Integer.BYTES || size > end || size > (1 << 20) + end / 64) {
                throw new DamagedRunException(file, null);
            }
            ByteBuffer footer = ByteBuffer.allocate(size);
            read(file, channel, footer, end - size);
            check(file, footer.array(), size);
            DataInputStream in = new DataInputStream(new ByteArrayInputStream(footer.array()));
            List<Source> sources = new ArrayList<>();
            for (int count = in.readInt(); count > 0; count--) {
                sources.add(new Source(in.readUTF(), in.readLong()));
            }
            long entries = in.readLong();
            long[] lastPrefixes = new long[in.readInt()];
            for (int i = 0; i < lastPrefixes.length; i++) {
                lastPrefixes[i] = in.readLong();
            }
            return new IndexRun(file, sources, entries, lastPrefixes);
        }
    }

    static long prefix(long high) {
        return high >> UNSORTED_BITS;
    }

    static int checksum(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }

    Path file() {
        return file;
    }

    List<Source> sources() {
        return sources;
    }

    long entries() {
        return entries;
    }

    Cursor cursor() throws IOException {
        return new Cursor(channel(file));
    }

    void delete() throws IOException {
        Files.deleteIfExists(file);
    }

    private static FileChannel channel(Path file) throws IOException {
        try {
            return FileChannel.open(file);
        } catch (NoSuchFileException e) {
            throw new DamagedRunException(file, e);
        }
    }

    private static void read(Path file, FileChannel channel, ByteBuffer target, long position) throws IOException {
        while (target.hasRemaining()) {
            if (position < 0 || channel.read(target, position + target.position()) < 0) {
                throw new DamagedRunException(file, null);
            }
        }
    }

    private static void check(Path file, byte[] block, int size) throws DamagedRunException {
        int length = size - Integer.BYTES;
        if (ByteBuffer.wrap(block).getInt(length) != checksum(block, length)) {
            throw new DamagedRunException(file, null);
        }
    }

    /** Stands before the first entry until it is moved. */
    final class Cursor implements Closeable {
        private final FileChannel channel;
        private final ByteBuffer block = ByteBuffer.allocate(BLOCK_BYTES);
        private int blockNumber = -1;
        private int blockEntries;
        private int at;
        private long sought;

        private Cursor(FileChannel channel) {
            this.channel = channel;
        }

        /**
         * Moves to the first entry whose prefix is not less than this one. Returns false if there is none. It goes on
         * from where it is while the prefixes rise, so a sorted batch of keys reads no block twice.
         */
        boolean seek(long prefix) throws IOException {
            boolean onward = prefix > sought && blockNumber >= 0;
            sought = prefix;
            int number = onward ? blockNumber : 0;
            while (number < lastPrefixes.length && lastPrefixes[number] < prefix) {
                number++;
            }
            if (!(onward && number == blockNumber) && !load(number)) {
                return false;
            }
            while (prefix(high()) < prefix) {
                at++;
            }
            return true;
        }

        boolean next() throws IOException {
            return ++at < blockEntries || load(blockNumber + 1);
        }

        private boolean load(int number) throws IOException {
            if (number >= lastPrefixes.length) {
                return false;
            } else if (number != blockNumber) {
                blockEntries = (int) Math.min(BLOCK_ENTRIES, entries - (long) number * BLOCK_ENTRIES);
                block.clear().limit(blockEntries * ENTRY_BYTES + Integer.BYTES);
                read(file, channel, block, (long) number * BLOCK_BYTES);
                check(file, block.array(), block.limit());
                blockNumber = number;
            }
            at = 0;
            return true;
        }

        long high() {
            return block.getLong(at * ENTRY_BYTES);
        }

        long low() {
            return block.getLong(at * ENTRY_BYTES + Long.BYTES);
        }

        /** The data file's place in {@link #sources}. */
        int source() {
            return block.getInt(at * ENTRY_BYTES + 2 * Long.BYTES);
        }

        int row() {
            return block.getInt(at * ENTRY_BYTES + 2 * Long.BYTES + Integer.BYTES);
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}

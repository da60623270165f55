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

    /** The bits of a hash's first half that do not count for the order. */
    private static final int UNSORTED_BITS = 20;

    /** How many blocks a cursor that needs most of them reads at once. */
    private static final int BLOCKS_A_READ = 32;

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
            check(file, footer.array(), 0, size);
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

    static int checksum(byte[] bytes, int start, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, start, length);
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

    /** @param stops about how many entries the cursor will be moved to */
    Cursor cursor(long stops) throws IOException {
        return new Cursor(
                channel(file), Math.min(lastPrefixes.length, stops > lastPrefixes.length / 2 ? BLOCKS_A_READ : 1));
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

    private static void check(Path file, byte[] bytes, int start, int size) throws DamagedRunException {
        int length = size - Integer.BYTES;
        if (ByteBuffer.wrap(bytes).getInt(start + length) != checksum(bytes, start, length)) {
            throw new DamagedRunException(file, null);
        }
    }

    /** Stands before the first entry until it is moved. */
    final class Cursor implements Closeable {
        private final FileChannel channel;

        /** Holds the blocks from {@link #firstRead} up to {@link #endRead}. */
        private final ByteBuffer blocks;

        private int firstRead;
        private int endRead;
        private int blockNumber = -1;

        /** Where the current entry starts in {@link #blocks}, and where its block's entries end. */
        private int at;

        private int end;

        private Cursor(FileChannel channel, int blocksARead) {
            this.channel = channel;
            blocks = ByteBuffer.allocate(blocksARead * BLOCK_BYTES);
        }

        /**
         * Moves to the first entry whose prefix is not less than this one. Returns false if there is none. It never moves
         * back, so the prefixes must rise.
         */
        boolean seek(long prefix) throws IOException {
            int number = Math.max(0, blockNumber);
            while (number < lastPrefixes.length && lastPrefixes[number] < prefix) {
                number++;
            }
            if (number != blockNumber && !load(number)) {
                return false;
            }
            while (prefix(high()) < prefix) {
                at += ENTRY_BYTES;
            }
            return true;
        }

        /** At the end, the cursor stays on the last entry. */
        boolean next() throws IOException {
            if (at + ENTRY_BYTES < end) {
                at += ENTRY_BYTES;
                return true;
            }
            return load(blockNumber + 1);
        }

        private boolean load(int number) throws IOException {
            if (number >= lastPrefixes.length) {
                return false;
            } else if (number < firstRead || number >= endRead) {
                firstRead = number;
                endRead = Math.min(lastPrefixes.length, number + blocks.capacity() / BLOCK_BYTES);
                blocks.clear().limit((endRead - 1 - number) * BLOCK_BYTES + entryBytes(endRead - 1) + Integer.BYTES);
                read(file, channel, blocks, (long) number * BLOCK_BYTES);
            }
            blockNumber = number;
            at = (number - firstRead) * BLOCK_BYTES;
            end = at + entryBytes(number);
            check(file, blocks.array(), at, end - at + Integer.BYTES);
            return true;
        }

        private int entryBytes(int block) {
            return ENTRY_BYTES * (int) Math.min(BLOCK_ENTRIES, entries - (long) block * BLOCK_ENTRIES);
        }

        long high() {
            return blocks.getLong(at);
        }

        long low() {
            return blocks.getLong(at + Long.BYTES);
        }

        /** The data file's place in {@link #sources}. */
        int source() {
            return blocks.getInt(at + 2 * Long.BYTES);
        }

        int row() {
            return blocks.getInt(at + 2 * Long.BYTES + Integer.BYTES);
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}

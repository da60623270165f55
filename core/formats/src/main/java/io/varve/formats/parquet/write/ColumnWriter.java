package io.varve.formats.parquet.write;

import io.varve.formats.parquet.Bounds;
import io.varve.formats.parquet.LeafColumn;
import io.varve.row.binary.Bytes;
import java.io.IOException;
import java.util.Arrays;
import org.apache.parquet.format.Encoding;
import org.jspecify.annotations.Nullable;

/**
 * Buffers one column's values and turns them into pages. Adding a value only stores it; bounds, dictionary and
 * encoding are worked out a page at a time, in tight loops.
 *
 * <p>A chunk's first page decides whether it has a dictionary. Once that is too large, later pages do without.
 */
abstract class ColumnWriter {
    private static final int PAGE_ROWS = 20_000;
    private static final int DICTIONARY_BYTES = 1 << 20;
    private static final int DICTIONARY_HEADER_BYTES = 24;

    /** After this many values, a dictionary in which next to none has come twice is given up. */
    private static final int SAMPLE = 2048;

    /** How many pages a dictionary's cost is thought to be spread over, if more are coming. */
    private static final int EXPECTED_PAGES = 8;

    final LeafColumn leaf;
    final PageBuffers work;
    final Dictionary dictionary = new Dictionary();

    /** How many values that are not NULL the open page has. */
    int count;

    private final PageCompressor compressor;
    private final boolean repeated;
    private final Bytes repetitions = new Bytes();

    /** Filled with the highest level beforehand, so that only a NULL has to touch it. */
    private byte[] definitions = {};

    private int nulls;
    private long firstRow;
    private boolean useDictionary = true;
    private ChunkWriter chunk;

    ColumnWriter(LeafColumn leaf, PageBuffers work) {
        this.leaf = leaf;
        this.work = work;
        this.compressor = new PageCompressor(work);
        this.repeated = leaf.repetition() > 0;
        this.chunk = new ChunkWriter(leaf);
    }

    static ColumnWriter of(LeafColumn leaf, PageBuffers work) {
        return switch (leaf.element().getType()) {
            case BYTE_ARRAY, FIXED_LEN_BYTE_ARRAY -> new BinaryColumn(leaf, work);
            default -> new NumberColumn(leaf, work);
        };
    }

    /** The memory that the open page's values take. */
    abstract int valueBytes();

    /** Their size in the PLAIN encoding. */
    abstract int plainBytes();

    /** Puts the dictionary ids of these values into {@code ids}. Calls for one page follow on from each other. */
    abstract void lookUp(int from, int to, long[] ids);

    /** The bounds of at least one value; null if they have none. {@code ids} are theirs, if they were looked up. */
    abstract @Nullable Bounds bounds(long @Nullable [] ids);

    /** How many of the open page's values are NaN. */
    int nans() {
        return 0;
    }

    /** The open page's values, if the PLAIN encoding holds them as 64-bit whole numbers. */
    long @Nullable [] plainLongs() {
        return null;
    }

    /** Appends the values without using the dictionary. */
    abstract Encoding encode(Bytes page);

    abstract void clearValues();

    final void addRepetition(int repetition) {
        if (repeated) {
            repetitions.write(repetition);
        }
    }

    final void addNull(int repetition, int definition) {
        addRepetition(repetition);
        int entry = count + nulls++;
        definitions(entry + 1)[entry] = (byte) definition;
    }

    /** Adds rows that each have one NULL or empty list. */
    final void addNullRows(int rows, int definition) {
        if (repeated) {
            int size = repetitions.size();
            Arrays.fill(repetitions.reserve(rows), size, size + rows, (byte) 0);
            repetitions.resize(size + rows);
        }
        int first = entries();
        Arrays.fill(definitions(first + rows), first, first + rows, (byte) definition);
        nulls += rows;
    }

    /** How many values and NULLs the open page has. */
    final int entries() {
        return count + nulls;
    }

    /** The open page's definition levels, with room for this many. Who sets one below the highest counts a NULL. */
    final byte[] definitions(int entries) {
        int old = definitions.length;
        if (entries > old) {
            definitions = Arrays.copyOf(definitions, entries + entries / 2);
            Arrays.fill(definitions, old, definitions.length, (byte) leaf.definition());
        }
        return definitions;
    }

    final void countNulls(int more) {
        nulls += more;
    }

    /** The memory that the open page takes. */
    final int openBytes() {
        return valueBytes() + (nulls == 0 ? 0 : count + nulls) + repetitions.size();
    }

    /** The size of the chunk's finished pages. */
    final long closedBytes() {
        return chunk.size();
    }

    /** Whether the open page should end, now that the row group has this many rows. */
    final boolean isFull(long rows) {
        return rows - firstRow >= PAGE_ROWS || openBytes() >= work.pageBytes;
    }

    /** Ends the open page, between two rows. */
    final void closePage(long rows, boolean last) throws IOException {
        Bytes page = work.page;
        page.clear();
        if (repeated) {
            writeLevels(repetitions.array(), leaf.repetition(), page);
        }
        if (leaf.definition() > 0) {
            writeLevels(nulls == 0 ? null : definitions(entries()), leaf.definition(), page);
        }
        long[] ids = count > 0 && useDictionary ? work.numbers(count) : null;
        int known = dictionary.size();
        if (ids != null && !fillDictionary(ids, known == 0)) {
            ids = null;
            abandonDictionary(known);
        }
        Bounds bounds = count == 0 ? null : bounds(ids);
        Encoding encoding = count == 0 ? Encoding.PLAIN : ids == null ? encode(page) : encode(ids, known == 0, last);
        compressor.compress(encoding, encoding == Encoding.PLAIN ? plainLongs() : null, count, last);
        chunk.addPage(work, encoding, firstRow, count + nulls, nulls, bounds == null ? nans() : 0, bounds);
        clearPage(rows);
        work.trim();
    }

    /** Null stands for levels that are all the highest. */
    private void writeLevels(byte @Nullable [] levels, int highest, Bytes page) {
        int start = page.size();
        page.writeIntLE(0);
        if (levels == null) {
            BitPacking.run(highest, count, BitPacking.width(highest), page);
        } else {
            BitPacking.levels(levels, count + nulls, BitPacking.width(highest), page);
        }
        Bytes.setInt(page.array(), start, page.size() - start - Integer.BYTES);
    }

    private boolean fillDictionary(long[] ids, boolean first) {
        if (plainBytes() / count > DICTIONARY_BYTES || (first && plainBytes() <= DICTIONARY_HEADER_BYTES)) {
            return false;
        }
        for (int from = 0; from < count; from += SAMPLE) {
            lookUp(from, Math.min(count, from + SAMPLE), ids);
            if (dictionary.plain.size() > DICTIONARY_BYTES
                    || (first && from == 0 && dictionary.size() > SAMPLE - SAMPLE / 128)) {
                return false;
            }
        }
        return true;
    }

    private Encoding encode(long[] ids, boolean first, boolean last) {
        Bytes page = work.page;
        int start = page.size();
        int width = BitPacking.width(dictionary.size() - 1);
        page.write(width);
        BitPacking.hybrid(ids, count, width, page);
        if (first) {
            int end = page.size();
            int entries = dictionary.plain.size() + DICTIONARY_HEADER_BYTES;
            Encoding other = encode(page);
            int otherSize = page.size() - end;
            if (end - start + entries >= plainBytes()
                    || end - start + (last ? entries : entries / EXPECTED_PAGES) >= otherSize) {
                System.arraycopy(page.array(), end, page.array(), start, otherSize);
                page.resize(start + otherSize);
                abandonDictionary(0);
                return other;
            }
            page.resize(end);
        }
        return work.dictionaryEncoding;
    }

    private void abandonDictionary(int entriesInUse) {
        useDictionary = false;
        if (entriesInUse == 0) {
            dictionary.clear(work.keptBytes);
        } else {
            dictionary.truncate(entriesInUse);
        }
    }

    private void clearPage(long nextRow) {
        clearValues();
        repetitions.trim(work.keptBytes);
        if (definitions.length > work.keptBytes) {
            definitions = new byte[0];
        } else if (nulls > 0) {
            Arrays.fill(definitions, 0, Math.min(definitions.length, count + nulls), (byte) leaf.definition());
        }
        count = 0;
        nulls = 0;
        firstRow = nextRow;
    }

    /** Hands over the row group's pages, and starts the next. */
    final ChunkWriter closeChunk(long rows) throws IOException {
        if (rows > firstRow) {
            closePage(rows, true);
        }
        ChunkWriter closed = chunk;
        if (dictionary.size() > 0) {
            closed.addDictionary(work, dictionary);
        }
        reset();
        return closed;
    }

    final void reset() {
        compressor.reset();
        clearPage(0);
        // A block that failed half-way has set levels past the entries that were counted.
        Arrays.fill(definitions, (byte) leaf.definition());
        dictionary.clear(work.keptBytes);
        useDictionary = true;
        chunk = new ChunkWriter(leaf);
    }
}

package io.varve.formats.parquet.write;

import io.varve.formats.Compression;
import io.varve.formats.FileOptions;
import io.varve.formats.codec.Blocks;
import io.varve.row.binary.Bytes;
import java.io.IOException;
import java.util.Arrays;
import java.util.zip.CRC32;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/** What the columns of one encoder share: their part of the memory, and the buffers in which a page is made. */
final class PageBuffers {
    private static final int OPEN_PAGES_BYTES = 16 << 20;
    private static final int LARGEST_PAGE_BYTES = 1 << 20;
    private static final int SMALLEST_PAGE_BYTES = 2 << 10;

    /** The size at which a column's buffered values become a page. */
    final int pageBytes;

    /** The largest buffer that a column keeps for its next page. */
    final int keptBytes;

    final Compression codec;

    /** Whether whole numbers may be stored as differences. */
    final boolean deltas;

    /** What a data page of dictionary ids is called. The two names mean the same, but old readers know only one. */
    final Encoding dictionaryEncoding;

    /** The page that is being made, before compression. */
    final Bytes page = new Bytes();

    /** What the last page came to. */
    final Bytes compressed = new Bytes();

    private final @Nullable Integer level;

    private final Bytes header = new Bytes();
    private final CRC32 crc = new CRC32();
    private long[] numbers = {};

    PageBuffers(FileOptions options, int columns) {
        codec = options.codec();
        level = options.level();
        deltas = options.compactEncodings();
        dictionaryEncoding = options.compactEncodings() ? Encoding.RLE_DICTIONARY : Encoding.PLAIN_DICTIONARY;
        pageBytes = Math.max(SMALLEST_PAGE_BYTES, Math.min(LARGEST_PAGE_BYTES, OPEN_PAGES_BYTES / columns));
        keptBytes = 2 * pageBytes;
    }

    /** A page as it goes into the file, and what its size would be with no compression. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared, and too large to copy.
    record Sealed(byte[] bytes, int rawSize) {}

    /** Room for dictionary ids. */
    long[] numbers(int count) {
        if (numbers.length < count) {
            numbers = new long[count + count / 4];
        }
        return numbers;
    }

    void compress(Bytes body) throws IOException {
        compressed.clear();
        Blocks.compress(codec, level, body, compressed);
    }

    /** Puts a header before the body, which has just been compressed. */
    Sealed seal(PageHeader description, Bytes body) throws IOException {
        crc.reset();
        crc.update(compressed.array(), 0, compressed.size());
        header.clear();
        Util.writePageHeader(
                description
                        .setUncompressed_page_size(body.size())
                        .setCompressed_page_size(compressed.size())
                        .setCrc((int) crc.getValue()),
                header);
        byte[] bytes = Arrays.copyOf(header.array(), header.size() + compressed.size());
        System.arraycopy(compressed.array(), 0, bytes, header.size(), compressed.size());
        return new Sealed(bytes, header.size() + body.size());
    }

    /** Frees what an unusually large page needed. */
    void trim() {
        page.trim(4 * LARGEST_PAGE_BYTES);
        compressed.trim(4 * LARGEST_PAGE_BYTES);
        if (numbers.length > LARGEST_PAGE_BYTES / 2) {
            numbers = new long[0];
        }
    }
}

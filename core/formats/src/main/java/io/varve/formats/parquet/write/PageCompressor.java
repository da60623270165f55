package io.varve.formats.parquet.write;

import io.varve.formats.Compression;
import java.io.IOException;
import org.apache.parquet.format.Encoding;
import org.jspecify.annotations.Nullable;

/**
 * Compresses one column's data pages. With snappy, it compares the library's result for a page with what {@link
 * QuickSnappy} makes of it. If that is about as small, the next pages of the same encoding skip the library.
 */
final class PageCompressor {
    /** How much larger than the library's a page may be. */
    private static final double TOLERATED_GROWTH = 1.05;

    /** Values can change their kind within a chunk, so a choice holds for only so many pages. */
    private static final int PAGES_A_CHOICE = 24;

    private static final int SMALLEST_SAMPLE_BYTES = 1024;

    private enum Method {
        LIBRARY,
        STORE,
        LONGS
    }

    private final PageBuffers work;
    private Method method = Method.LIBRARY;
    private Encoding chosenFor = Encoding.PLAIN;
    private int pagesLeft;

    PageCompressor(PageBuffers work) {
        this.work = work;
    }

    /**
     * Compresses the page that is in the workspace.
     *
     * @param longs the page's {@code count} values, if it ends with them as PLAIN 64-bit numbers
     * @param last whether the chunk has no more pages
     */
    void compress(Encoding encoding, long @Nullable [] longs, int count, boolean last) throws IOException {
        boolean chosen = pagesLeft > 0 && encoding == chosenFor && count > 0;
        pagesLeft--;
        work.compressed.clear();
        if (chosen && method == Method.LONGS && longs != null) {
            QuickSnappy.compressLongs(work.page, longs, count, work.compressed);
        } else if (chosen && method == Method.STORE) {
            QuickSnappy.store(work.page, work.compressed);
        } else {
            work.compress(work.page);
            if (!chosen && !last && work.codec == Compression.SNAPPY) {
                method = choose(longs, count);
                chosenFor = encoding;
                pagesLeft = PAGES_A_CHOICE;
            }
        }
    }

    /** Goes by the library's result, and leaves it in the workspace. */
    private Method choose(long @Nullable [] longs, int count) {
        int librarySize = work.compressed.size();
        if (work.page.size() <= librarySize * TOLERATED_GROWTH) {
            // A page of a few bytes says nothing of the next.
            return work.page.size() < SMALLEST_SAMPLE_BYTES ? Method.LIBRARY : Method.STORE;
        }
        if (longs == null) {
            return Method.LIBRARY;
        }
        QuickSnappy.compressLongs(work.page, longs, count, work.compressed);
        int quickSize = work.compressed.size() - librarySize;
        work.compressed.resize(librarySize);
        return quickSize <= librarySize * TOLERATED_GROWTH ? Method.LONGS : Method.LIBRARY;
    }

    /** Starts a new chunk. */
    void reset() {
        pagesLeft = 0;
    }
}

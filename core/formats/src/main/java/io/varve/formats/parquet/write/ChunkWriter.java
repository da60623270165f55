package io.varve.formats.parquet.write;

import io.varve.formats.parquet.Bounds;
import io.varve.formats.parquet.LeafColumn;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.parquet.format.BoundaryOrder;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnIndex;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DictionaryPageHeader;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.OffsetIndex;
import org.apache.parquet.format.PageEncodingStats;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageLocation;
import org.apache.parquet.format.PageType;
import org.jspecify.annotations.Nullable;

/** One column's compressed pages in one row group, and what the footer and the page indexes say of them. */
final class ChunkWriter {
    private record Page(
            long firstRow, int size, long nulls, @Nullable Bounds bounds) {}

    final ColumnStatistics statistics;
    private final LeafColumn leaf;
    private final List<byte[]> bytes = new ArrayList<>();
    private final List<Page> pages = new ArrayList<>();
    private final Map<Encoding, Integer> encodings = new EnumMap<>(Encoding.class);
    private Encoding dictionaryEncoding = Encoding.PLAIN;
    private int dictionarySize;
    private long values;
    private long size;
    private long rawSize;

    ChunkWriter(LeafColumn leaf) {
        this.leaf = leaf;
        this.statistics = new ColumnStatistics(leaf);
    }

    long size() {
        return size;
    }

    /** Adds the page that is in the workspace, and has been compressed. */
    void addPage(
            PageBuffers work, Encoding encoding, long firstRow, int count, int nulls, int nans, @Nullable Bounds bounds)
            throws IOException {
        PageHeader header = new PageHeader()
                .setType(PageType.DATA_PAGE)
                .setData_page_header(new DataPageHeader(count, encoding, Encoding.RLE, Encoding.RLE));
        pages.add(new Page(firstRow, add(bytes.size(), work.seal(header, work.page)), nulls, bounds));
        encodings.merge(encoding, 1, Integer::sum);
        statistics.add(nulls, nans, bounds, bounds == null && nulls < count);
        values += count;
    }

    void addDictionary(PageBuffers work, Dictionary dictionary) throws IOException {
        dictionaryEncoding =
                work.dictionaryEncoding == Encoding.RLE_DICTIONARY ? Encoding.PLAIN : work.dictionaryEncoding;
        PageHeader header = new PageHeader()
                .setType(PageType.DICTIONARY_PAGE)
                .setDictionary_page_header(new DictionaryPageHeader(dictionary.size(), dictionaryEncoding));
        work.compress(dictionary.plain);
        dictionarySize = add(0, work.seal(header, dictionary.plain));
    }

    private int add(int position, PageBuffers.Sealed page) {
        bytes.add(position, page.bytes());
        size += page.bytes().length;
        statistics.addBytes(page.bytes().length);
        rawSize += page.rawSize();
        return page.bytes().length;
    }

    void writeTo(OutputStream out) throws IOException {
        for (byte[] page : bytes) {
            out.write(page);
        }
    }

    /** The footer's entry for a chunk that starts at this place in the file. */
    ColumnChunk describe(long start, CompressionCodec codec) {
        Set<Encoding> used = EnumSet.of(Encoding.RLE);
        used.addAll(encodings.keySet());
        ColumnMetaData column = new ColumnMetaData()
                .setType(leaf.element().getType())
                .setPath_in_schema(leaf.path())
                .setCodec(codec)
                .setNum_values(values)
                .setTotal_uncompressed_size(rawSize)
                .setTotal_compressed_size(size)
                .setData_page_offset(start + dictionarySize)
                .setStatistics(statistics.forFooter());
        if (dictionarySize > 0) {
            used.add(dictionaryEncoding);
            column.setDictionary_page_offset(start);
            column.addToEncoding_stats(new PageEncodingStats(PageType.DICTIONARY_PAGE, dictionaryEncoding, 1));
        }
        encodings.forEach((encoding, count) ->
                column.addToEncoding_stats(new PageEncodingStats(PageType.DATA_PAGE, encoding, count)));
        return new ColumnChunk(0).setMeta_data(column.setEncodings(List.copyOf(used)));
    }

    OffsetIndex offsetIndex(long start) {
        List<PageLocation> locations = new ArrayList<>();
        long at = start + dictionarySize;
        for (Page page : pages) {
            locations.add(new PageLocation(at, page.size, page.firstRow));
            at += page.size;
        }
        return new OffsetIndex(locations);
    }

    /** Null if some page has values but no bounds. */
    @Nullable
    ColumnIndex columnIndex() {
        if (statistics.isUnbounded()) {
            return null;
        }
        ColumnIndex index = new ColumnIndex();
        boolean ascending = true;
        Bounds previous = null;
        for (Page page : pages) {
            Bounds bounds = page.bounds;
            index.addToNull_pages(bounds == null);
            index.addToNull_counts(page.nulls);
            if (leaf.isFloatingPoint()) {
                // A page with a NaN has no bounds, and its chunk then has no index.
                index.addToNan_counts(0);
            }
            index.addToMin_values(ByteBuffer.wrap(bounds == null ? new byte[0] : bounds.min()));
            index.addToMax_values(ByteBuffer.wrap(bounds == null ? new byte[0] : bounds.max()));
            if (bounds != null) {
                ascending &= previous == null
                        || (Bounds.compare(previous.min(), bounds.min(), leaf.element()) <= 0
                                && Bounds.compare(previous.max(), bounds.max(), leaf.element()) <= 0);
                previous = bounds;
            }
        }
        return index.setBoundary_order(ascending ? BoundaryOrder.ASCENDING : BoundaryOrder.UNORDERED);
    }
}

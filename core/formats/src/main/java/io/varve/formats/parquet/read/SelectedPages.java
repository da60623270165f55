package io.varve.formats.parquet.read;

import io.varve.formats.read.InputFile;
import io.varve.row.binary.Bytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageLocation;
import org.apache.parquet.format.Util;

/**
 * The pages of a column chunk that hold some of its rows, as its offset index tells them, and its dictionary.
 *
 * @param rows where each of the selected rows is among the rows of these pages
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record SelectedPages(ChunkPages pages, long[] rows) {

    /** @param selected the rows' positions in their row group, in ascending order */
    static SelectedPages fetch(InputFile source, ColumnChunk chunk, long[] selected, Bytes pageBuffer)
            throws IOException {
        byte[] index = source.read(chunk.getOffset_index_offset(), chunk.getOffset_index_length());
        List<PageLocation> all =
                Util.readOffsetIndex(new ByteArrayInputStream(index)).getPage_locations();
        List<PageLocation> wanted = new ArrayList<>();
        long[] rows = new long[selected.length];
        long passedOver = 0;
        for (int page = 0, row = 0; row < selected.length; page++) {
            long end = page + 1 < all.size() ? all.get(page + 1).getFirst_row_index() : Long.MAX_VALUE;
            if (selected[row] < end) {
                wanted.add(all.get(page));
            } else {
                passedOver += end - all.get(page).getFirst_row_index();
            }
            for (; row < selected.length && selected[row] < end; row++) {
                rows[row] = selected[row] - passedOver;
            }
        }
        return new SelectedPages(read(source, chunk.getMeta_data(), all.get(0).getOffset(), wanted, pageBuffer), rows);
    }

    /** The dictionary lies before the first data page. Neighbouring pages are fetched together. */
    private static ChunkPages read(
            InputFile source, ColumnMetaData chunk, long firstPage, List<PageLocation> wanted, Bytes pageBuffer)
            throws IOException {
        long start = ChunkPages.start(chunk);
        long dictionarySize = firstPage - start;
        long size = dictionarySize
                + wanted.stream()
                        .mapToLong(PageLocation::getCompressed_page_size)
                        .sum();
        if (dictionarySize < 0 || size > source.size()) {
            throw new IOException("an offset index does not fit its column chunk");
        }
        byte[] bytes = new byte[Math.toIntExact(size)];
        int filled = 0;
        long end = firstPage;
        for (PageLocation page : wanted) {
            if (page.getOffset() != end) {
                source.read(start, bytes, filled, (int) (end - start));
                filled += (int) (end - start);
                start = page.getOffset();
            }
            end = page.getOffset() + page.getCompressed_page_size();
        }
        source.read(start, bytes, filled, (int) (end - start));

        long values = 0;
        int at = (int) dictionarySize;
        for (PageLocation page : wanted) {
            PageHeader header = Util.readPageHeader(new ByteArrayInputStream(bytes, at, bytes.length - at));
            values += header.isSetData_page_header()
                    ? header.getData_page_header().getNum_values()
                    : header.getData_page_header_v2().getNum_values();
            at += page.getCompressed_page_size();
        }
        return new ChunkPages(chunk.getCodec(), values, bytes, 0, pageBuffer);
    }
}

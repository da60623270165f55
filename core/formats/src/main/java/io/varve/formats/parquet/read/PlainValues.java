package io.varve.formats.parquet.read;

import io.varve.formats.parquet.LeafColumn;
import io.varve.row.binary.Bytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.EnumSet;
import java.util.Set;
import org.apache.parquet.bytes.BytesUtils;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.values.rle.RunLengthBitPackingHybridDecoder;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.Type;
import org.jspecify.annotations.Nullable;

/**
 * Finds where the values of many rows lie, in the PLAIN encoding, in a page or in its dictionary. A copy so needs no call
 * and no object for a value. It serves the commonest columns of Varve's own files; {@link ColumnCursor} serves all.
 */
public final class PlainValues {
    private static final Set<Encoding> ENCODINGS =
            EnumSet.of(Encoding.RLE, Encoding.PLAIN, Encoding.PLAIN_DICTIONARY, Encoding.RLE_DICTIONARY);

    private final LeafColumn column;
    private final ChunkPages pages;

    /** The size of each value; 0 if its length stands before it. */
    private final int width;

    private final byte[] dictionary;
    private final int[] dictionaryStarts;
    private final int[] definitions = new int[ColumnVisitor.MOST_ROWS];
    private final int[] starts = new int[ColumnVisitor.MOST_ROWS];

    private byte[] page = {};
    private int position;
    private int pageEnd;
    private int leftInPage;
    private @Nullable RunLengthBitPackingHybridDecoder levels;
    private @Nullable RunLengthBitPackingHybridDecoder ids;

    PlainValues(LeafColumn column, ChunkPages pages) throws IOException {
        this.column = column;
        this.pages = pages;
        width = switch (column.element().getType()) {
            case INT32, FLOAT -> Integer.BYTES;
            case INT64, DOUBLE -> Long.BYTES;
            default -> column.element().getType_length();
        };
        DictionaryPage entries = pages.readDictionaryPage();
        dictionary = entries == null ? page : entries.getBytes().toInputStream().readAllBytes();
        dictionaryStarts = new int[entries == null ? 0 : entries.getDictionarySize()];
        int at = 0;
        for (int id = 0; id < dictionaryStarts.length; id++) {
            dictionaryStarts[id] = at;
            at = end(dictionary, at);
        }
        require(at == dictionary.length);
    }

    /** Whether it can read this chunk of one of Varve's files, which has one value or NULL for each of the rows. */
    static boolean canRead(LeafColumn column, ColumnMetaData chunk, long rows) {
        return column.repetition() == 0
                && chunk.getNum_values() == rows
                && chunk.getType() != Type.BOOLEAN
                && ENCODINGS.containsAll(chunk.getEncodings());
    }

    /** Moves on by at least one row and at most so many, and returns how many. The getters count them from 0. */
    public int next(int most) throws IOException {
        if (leftInPage == 0) {
            openPage();
        }
        int rows = Math.min(most, leftInPage);
        int defined = column.definition();
        for (int row = 0; levels != null && row < rows; row++) {
            definitions[row] = levels.readInt();
        }
        for (int row = 0; row < rows; row++) {
            if (definitions[row] == defined) {
                starts[row] = ids == null ? position : dictionaryStarts[ids.readInt()];
                position = ids == null ? end(page, position) : pageEnd;
            }
        }
        leftInPage -= rows;
        require(leftInPage == 0 ? position == pageEnd : position <= pageEnd);
        return rows;
    }

    private void openPage() throws IOException {
        DataPageV1 data = (DataPageV1) pages.readPage();
        leftInPage = data.getValueCount();
        page = pages.lastPage().array();
        pageEnd = pages.lastPage().size();
        position = 0;
        if (column.definition() > 0) {
            position = Integer.BYTES + Bytes.intAt(page, 0);
            levels = decoder(BytesUtils.getWidthFromMaxInt(column.definition()), Integer.BYTES, position);
        }
        ids = data.getValueEncoding().usesDictionary() ? decoder(page[position], position + 1, pageEnd) : null;
    }

    private RunLengthBitPackingHybridDecoder decoder(int bits, int from, int to) throws IOException {
        require(from <= to && to <= pageEnd);
        return new RunLengthBitPackingHybridDecoder(bits, new ByteArrayInputStream(page, from, to - from));
    }

    private int end(byte[] bytes, int start) {
        return start + (width > 0 ? width : Integer.BYTES + Bytes.intAt(bytes, start));
    }

    private void require(boolean fits) throws IOException {
        if (!fits) {
            throw new IOException(
                    "the values of column '" + String.join(".", column.path()) + "' do not fit their page");
        }
    }

    public int definition(int row) {
        return definitions[row];
    }

    /** Holds the values of the current rows. */
    public byte[] bytes() {
        return ids == null ? page : dictionary;
    }

    public int start(int row) {
        return starts[row] + (width > 0 ? 0 : Integer.BYTES);
    }

    public int length(int row) {
        return width > 0 ? width : Bytes.intAt(bytes(), starts[row]);
    }

    /** A whole number, or the bits of a floating-point one. */
    public long number(int row) {
        return width == Long.BYTES ? Bytes.longAt(bytes(), starts[row]) : Bytes.intAt(bytes(), starts[row]);
    }
}

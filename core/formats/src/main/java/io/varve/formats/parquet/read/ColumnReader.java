package io.varve.formats.parquet.read;

import io.varve.formats.Compression;
import io.varve.formats.UnsupportedFileException;
import io.varve.formats.codec.Blocks;
import io.varve.formats.codec.Streams;
import io.varve.formats.parquet.write.BitPacking;
import io.varve.formats.parquet.write.FileLayout.Leaf;
import io.varve.row.binary.Bytes;
import io.varve.row.binary.Cursor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.zip.CRC32;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;

/** Goes through one column's chunk entry by entry, a page of which is decoded at a time. */
final class ColumnReader {
    /** The current entry's levels. Past the chunk's end they are -1 and 0. */
    int definition;

    int repetition;

    private final Leaf leaf;
    private final PageValues page;
    private final PageValues dictionary;
    private final Bytes pageBytes = new Bytes();
    private final Bytes dictionaryBytes = new Bytes();
    private final Cursor cursor = new Cursor();
    private final Cursor levelCursor = new Cursor();
    private CompressionCodec codec = CompressionCodec.UNCOMPRESSED;
    private byte[] chunk = {};
    private int position;
    private int end;
    private long entriesLeft;
    private long[] definitions = {};
    private long[] repetitions = {};
    private int entries;
    private int entry;
    private int value;

    ColumnReader(Leaf leaf) {
        this.leaf = leaf;
        this.page = new PageValues(leaf.element());
        this.dictionary = new PageValues(leaf.element());
    }

    void open(ColumnMetaData column, byte[] bytes, int offset) throws IOException {
        codec = column.getCodec();
        chunk = bytes;
        position = offset;
        end = bytes.length;
        entriesLeft = column.getNum_values();
        entries = 0;
        entry = -1;
        advance();
    }

    String name() {
        return String.join(".", leaf.path());
    }

    /** The current value, as {@link PageValues} holds it. */
    long value() throws IOException {
        if (definition != leaf.definition()) {
            throw new IOException("column '" + name() + "' has fewer values than its rows need");
        }
        return page.values[value++];
    }

    byte[] data() {
        return page.data;
    }

    /** Moves to the next entry, after which {@link #data} may be another page's. */
    void advance() throws IOException {
        if (++entry >= entries && !nextPage()) {
            definition = -1;
            repetition = 0;
            return;
        }
        definition = leaf.definition() == 0 ? 0 : (int) definitions[entry];
        repetition = leaf.repetition() == 0 ? 0 : (int) repetitions[entry];
    }

    private boolean nextPage() throws IOException {
        entry = 0;
        value = 0;
        entries = 0;
        try {
            while (entries == 0 && entriesLeft > 0) {
                readPage();
            }
        } catch (IOException | RuntimeException e) {
            throw new IOException("column '" + name() + "': " + e.getMessage(), e);
        }
        return entries > 0;
    }

    private void readPage() throws IOException {
        ByteArrayInputStream in = new ByteArrayInputStream(chunk, position, end - position);
        PageHeader header = Util.readPageHeader(in);
        int start = end - in.available();
        int length = header.getCompressed_page_size();
        if (length < 0 || length > end - start) {
            throw new IOException("a page runs past the end of its chunk");
        }
        position = start + length;
        CRC32 crc = new CRC32();
        crc.update(chunk, start, length);
        if (header.isSetCrc() && header.getCrc() != (int) crc.getValue()) {
            throw new IOException("a page fails its checksum");
        }
        int rawLength = header.getUncompressed_page_size();
        if (header.isSetDictionary_page_header()) {
            expand(codec, start, length, rawLength, dictionaryBytes);
            int size = header.getDictionary_page_header().getNum_values();
            dictionary.decode(Encoding.PLAIN, cursor, checked(size, rawLength * 8L + 1), dictionary);
        } else if (header.isSetData_page_header()) {
            expand(codec, start, length, rawLength, pageBytes);
            firstVersion(header.getData_page_header());
        } else if (header.isSetData_page_header_v2()) {
            secondVersion(header.getData_page_header_v2(), start, length, rawLength);
        }
        entriesLeft -= entries;
    }

    private void firstVersion(DataPageHeader header) throws IOException {
        entries = checked(header.getNum_values(), entriesLeft);
        if ((leaf.repetition() > 0 && header.getRepetition_level_encoding() != Encoding.RLE)
                || (leaf.definition() > 0 && header.getDefinition_level_encoding() != Encoding.RLE)) {
            throw new UnsupportedFileException("its levels are in the BIT_PACKED encoding");
        }
        repetitions = levels(repetitions, leaf.repetition(), leaf.repetition() == 0 ? 0 : cursor.readInt());
        definitions = levels(definitions, leaf.definition(), leaf.definition() == 0 ? 0 : cursor.readInt());
        page.decode(header.getEncoding(), cursor, present(), dictionary);
    }

    /** Its levels lie before the compressed part. */
    private void secondVersion(DataPageHeaderV2 header, int start, int length, int rawLength) throws IOException {
        entries = checked(header.getNum_values(), entriesLeft);
        int levels =
                checked(header.getRepetition_levels_byte_length() + header.getDefinition_levels_byte_length(), length);
        expand(CompressionCodec.UNCOMPRESSED, start, levels, levels, pageBytes);
        repetitions = levels(repetitions, leaf.repetition(), header.getRepetition_levels_byte_length());
        definitions = levels(definitions, leaf.definition(), header.getDefinition_levels_byte_length());
        CompressionCodec used = header.isIs_compressed() && length > levels ? codec : CompressionCodec.UNCOMPRESSED;
        expand(used, start + levels, length - levels, rawLength - levels, pageBytes);
        page.decode(header.getEncoding(), cursor, present(), dictionary);
    }

    private static int checked(int count, long most) throws IOException {
        if (count < 0 || count > most) {
            throw new IOException("a page's header claims more than it can hold");
        }
        return count;
    }

    private long[] levels(long[] old, int highest, int length) {
        int start = cursor.take(length);
        if (highest == 0) {
            return old;
        }
        long[] levels = old.length < entries ? new long[entries] : old;
        Unpacking.hybrid(levelCursor.reset(cursor.array(), start, length), BitPacking.width(highest), levels, entries);
        return levels;
    }

    private int present() {
        if (leaf.definition() == 0) {
            return entries;
        }
        int count = 0;
        for (int i = 0; i < entries; i++) {
            count += definitions[i] == leaf.definition() ? 1 : 0;
        }
        return count;
    }

    /** Expands part of the chunk into a buffer, and points the cursor at it. */
    private void expand(CompressionCodec used, int start, int length, int rawLength, Bytes out) throws IOException {
        out.clear();
        switch (used) {
            case UNCOMPRESSED -> out.write(chunk, start, length);
            case SNAPPY, GZIP, ZSTD ->
                Blocks.expand(Compression.valueOf(used.name()), chunk, start, length, rawLength, out);
            case LZ4_RAW -> Blocks.expand(Compression.LZ4, chunk, start, length, rawLength, out);
            case LZ4 -> expandLegacyLz4(start, length, rawLength, out);
            default -> throw new UnsupportedFileException("it is compressed with " + used);
        }
        if (out.size() != rawLength) {
            throw new IOException("a page has " + out.size() + " bytes, but its header says " + rawLength);
        }
        cursor.reset(out.reserve(Unpacking.PADDING), 0, rawLength);
    }

    /** Under this codec's name, parquet-java writes Hadoop's frames, and early versions of parquet-cpp wrote bare blocks. */
    private void expandLegacyLz4(int start, int length, int rawLength, Bytes out) throws IOException {
        try {
            Streams.expand(Compression.LZ4, new ByteArrayInputStream(chunk, start, length))
                    .transferTo(out);
        } catch (IOException | RuntimeException notFrames) {
            out.clear();
        }
        if (out.size() != rawLength) {
            out.clear();
            Blocks.expand(Compression.LZ4, chunk, start, length, rawLength, out);
        }
    }
}

package io.varve.formats.parquet.read;

import io.varve.formats.Compression;
import io.varve.formats.UnsupportedFileException;
import io.varve.formats.codec.Blocks;
import io.varve.formats.codec.Streams;
import io.varve.row.binary.Bytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.zip.CRC32;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/**
 * Hands parquet-java the pages of one column, checked and decompressed. Its own class for that needs Hadoop's codecs.
 * The bytes may be a whole column chunk, or its dictionary page followed by any of its data pages.
 */
final class ChunkPages implements PageReader {
    private final CompressionCodec codec;
    private final long valueCount;
    private final byte[] bytes;
    private final Bytes pageBuffer;
    private int position;
    private long valuesLeft;

    /**
     * @param valueCount the number of values in the data pages that start at {@code offset}, NULLs included
     * @param pageBuffer holds one data page at a time
     */
    ChunkPages(CompressionCodec codec, long valueCount, byte[] bytes, int offset, Bytes pageBuffer) {
        this.codec = codec;
        this.valueCount = valueCount;
        this.valuesLeft = valueCount;
        this.bytes = bytes;
        this.position = offset;
        this.pageBuffer = pageBuffer;
    }

    /** Where a chunk starts in its file. Some writers give a dictionary offset of zero for none. */
    static long start(ColumnMetaData chunk) {
        long dictionary = chunk.getDictionary_page_offset();
        return dictionary > 0 ? Math.min(dictionary, chunk.getData_page_offset()) : chunk.getData_page_offset();
    }

    @Override
    public long getTotalValueCount() {
        return valueCount;
    }

    @Override
    public @Nullable DictionaryPage readDictionaryPage() {
        try {
            int start = position;
            PageHeader header = nextHeader();
            if (!header.isSetDictionary_page_header()) {
                position = start;
                return null;
            }
            int size = header.getUncompressed_page_size();
            BytesInput values = decompress(codec, body(header), header.getCompressed_page_size(), size, new Bytes());
            int count = atMost(header.getDictionary_page_header().getNum_values(), size * 8L + 1);
            return new DictionaryPage(
                    values, count, encoding(header.getDictionary_page_header().getEncoding()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public DataPage readPage() {
        try {
            while (true) {
                PageHeader header = nextHeader();
                int start = body(header);
                DataPage page = header.isSetData_page_header()
                        ? firstVersion(header, start)
                        : header.isSetData_page_header_v2() ? secondVersion(header, start) : null;
                if (page != null && page.getValueCount() != 0) {
                    valuesLeft -= atMost(page.getValueCount(), valuesLeft);
                    return page;
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The decompressed bytes of the last data page of the first version. */
    Bytes lastPage() {
        return pageBuffer;
    }

    private PageHeader nextHeader() throws IOException {
        ByteArrayInputStream in = new ByteArrayInputStream(bytes, position, bytes.length - position);
        PageHeader header = Util.readPageHeader(in);
        position = bytes.length - in.available();
        return header;
    }

    /** Checks the page after a header, moves past it, and returns where it starts. */
    private int body(PageHeader header) throws IOException {
        int start = position;
        position += atMost(header.getCompressed_page_size(), bytes.length - start);
        if (header.isSetCrc()) {
            CRC32 crc = new CRC32();
            crc.update(bytes, start, position - start);
            if (header.getCrc() != (int) crc.getValue()) {
                throw new IOException("a page fails its checksum");
            }
        }
        return start;
    }

    private DataPage firstVersion(PageHeader header, int start) throws IOException {
        DataPageHeader data = header.getData_page_header();
        int size = header.getUncompressed_page_size();
        return new DataPageV1(
                decompress(codec, start, header.getCompressed_page_size(), size, pageBuffer),
                data.getNum_values(),
                size,
                null,
                encoding(data.getRepetition_level_encoding()),
                encoding(data.getDefinition_level_encoding()),
                encoding(data.getEncoding()));
    }

    /** Its levels lie before the compressed part. */
    private DataPage secondVersion(PageHeader header, int start) throws IOException {
        DataPageHeaderV2 data = header.getData_page_header_v2();
        int length = header.getCompressed_page_size();
        int repetitions = atMost(data.getRepetition_levels_byte_length(), length);
        int definitions = atMost(data.getDefinition_levels_byte_length(), length - repetitions);
        int levels = repetitions + definitions;
        CompressionCodec used = data.isIs_compressed() && length > levels ? codec : CompressionCodec.UNCOMPRESSED;
        return DataPageV2.uncompressed(
                data.getNum_rows(),
                data.getNum_nulls(),
                data.getNum_values(),
                BytesInput.from(bytes, start, repetitions),
                BytesInput.from(bytes, start + repetitions, definitions),
                encoding(data.getEncoding()),
                decompress(
                        used, start + levels, length - levels, header.getUncompressed_page_size() - levels, pageBuffer),
                null);
    }

    private static int atMost(int count, long most) throws IOException {
        if (count < 0 || count > most) {
            throw new IOException("a page's header claims more than its column chunk holds");
        }
        return count;
    }

    private static Encoding encoding(org.apache.parquet.format.Encoding stored) throws UnsupportedFileException {
        return Arrays.stream(Encoding.values())
                .filter(known -> known.name().equals(stored.name()))
                .findFirst()
                .orElseThrow(() -> new UnsupportedFileException("it has pages in the encoding " + stored));
    }

    private BytesInput decompress(CompressionCodec used, int start, int length, int size, Bytes out)
            throws IOException {
        out.clear();
        switch (used) {
            case UNCOMPRESSED -> out.write(bytes, start, length);
            case SNAPPY, GZIP, ZSTD -> Blocks.expand(Compression.valueOf(used.name()), bytes, start, length, size, out);
            case LZ4_RAW -> Blocks.expand(Compression.LZ4, bytes, start, length, size, out);
            case LZ4 -> decompressLegacyLz4(start, length, size, out);
            default -> throw new UnsupportedFileException("it is compressed with " + used);
        }
        if (out.size() != size) {
            throw new IOException("a page has " + out.size() + " bytes, but its header says " + size);
        }
        return BytesInput.from(out.array(), 0, size);
    }

    /** Under this codec's name, parquet-java writes Hadoop's frames, and early versions of parquet-cpp wrote bare blocks. */
    private void decompressLegacyLz4(int start, int length, int size, Bytes out) throws IOException {
        try {
            Streams.expand(Compression.LZ4, new ByteArrayInputStream(bytes, start, length))
                    .transferTo(out);
        } catch (IOException | RuntimeException notFrames) {
            out.clear();
        }
        if (out.size() != size) {
            out.clear();
            Blocks.expand(Compression.LZ4, bytes, start, length, size, out);
        }
    }
}

package io.varve.cli.adopt;

import io.varve.table.store.Store;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.util.OptionalLong;
import java.util.zip.GZIPInputStream;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.file.DataFileStream;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.parquet.format.Util;

/** Counts the records in a file of the old sink. */
final class RowCounts {
    private static final int BUFFER_BYTES = 1 << 16;
    private static final int PARQUET_TAIL_BYTES = 8;

    private RowCounts() {}

    /** Empty for a damaged file, and for raw bytes, where a value may hold the separator. */
    static OptionalLong of(Store table, String path) {
        if (!path.matches(".*\\.(parquet|avro|json|json\\.gz)")) {
            return OptionalLong.empty();
        }
        try (SeekableByteChannel file = table.open(path)) {
            if (path.endsWith(".parquet")) {
                return OptionalLong.of(parquet(file));
            }
            InputStream in = stream(file);
            if (path.endsWith(".avro")) {
                return OptionalLong.of(avro(in));
            }
            return OptionalLong.of(lines(path.endsWith(".gz") ? new GZIPInputStream(in, BUFFER_BYTES) : in));
        } catch (IOException | AvroRuntimeException damaged) {
            return OptionalLong.empty();
        }
    }

    private static long parquet(SeekableByteChannel file) throws IOException {
        long tail = file.size() - PARQUET_TAIL_BYTES;
        if (tail < 0) {
            throw new EOFException();
        }
        byte[] length = stream(file.position(tail)).readNBytes(Integer.BYTES);
        long footer = tail - Integer.toUnsignedLong(ByteBuffer.wrap(length).order(ByteOrder.LITTLE_ENDIAN).getInt());
        if (footer < 0) {
            throw new EOFException();
        }
        return Util.readFileMetaData(stream(file.position(footer))).getNum_rows();
    }

    private static long avro(InputStream in) throws IOException {
        try (DataFileStream<Object> blocks = new DataFileStream<>(in, new GenericDatumReader<>())) {
            long rows = 0;
            while (blocks.hasNext()) {
                rows += blocks.getBlockCount();
                blocks.nextBlock();
            }
            return rows;
        }
    }

    private static long lines(InputStream in) throws IOException {
        long lines = 0;
        byte last = '\n';
        byte[] buffer = new byte[BUFFER_BYTES];
        for (int read = in.read(buffer); read >= 0; read = in.read(buffer)) {
            for (int i = 0; i < read; i++) {
                lines += last == '\n' && buffer[i] != '\n' ? 1 : 0;
                last = buffer[i];
            }
        }
        return lines;
    }

    private static InputStream stream(SeekableByteChannel file) {
        return new BufferedInputStream(Channels.newInputStream(file), BUFFER_BYTES);
    }
}

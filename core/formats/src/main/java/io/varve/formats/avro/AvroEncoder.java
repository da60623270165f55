package io.varve.formats.avro;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.formats.CalendarKeys;
import io.varve.formats.Compression;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileOptions;
import io.varve.formats.FileSummary;
import io.varve.formats.RowWriter;
import io.varve.formats.codec.Blocks;
import io.varve.row.Columns;
import io.varve.row.PlanCache;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Bytes;
import io.varve.row.schema.Projection;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.avro.Schema;

/** Writes Avro files. Avro's own writer would print the schema and allocate its buffers anew for each small file. */
public final class AvroEncoder implements FileEncoder {
    private static final int BLOCK_BYTES = 256 << 10;
    private static final int KEPT_BYTES = 4 * BLOCK_BYTES;

    private final FileOptions options;
    private final Compression codec;
    private final PlanCache<Projection.Step> plans;
    private final AvroOutput header = new AvroOutput();
    private final AvroOutput block = new AvroOutput();
    private final Bytes compressed = new Bytes();
    private final AvroOutput framing = new AvroOutput();
    private final AvroInput cursor = new AvroInput();

    public AvroEncoder(FileOptions options, Schema table) {
        this.options = options;
        this.codec = options.codec();
        this.plans = new PlanCache<>(Projection.onto(table));
        Schema stored = Columns.isBare(table) ? table.getFields().get(0).schema() : table;
        header.writeIntLE(Container.MAGIC);
        header.writeLong(3);
        for (String text : List.of(
                Container.SCHEMA,
                stored.toString(),
                Container.CODEC,
                Container.name(codec),
                CalendarKeys.SPARK_VERSION,
                CalendarKeys.GREGORIAN_SPARK_VERSION)) {
            header.writeBytes(text.getBytes(UTF_8));
        }
        header.writeLong(0);
    }

    @Override
    public RowWriter open(OutputStream out) throws IOException {
        return new Writer(out);
    }

    private final class Writer implements RowWriter {
        private final OutputStream out;
        private final byte[] sync = new byte[Container.SYNC_BYTES];
        private long rows;
        private int blockRows;
        private long written;
        private double ratio = 1;
        private boolean closed;

        Writer(OutputStream out) throws IOException {
            this.out = out;
            block.clear();
            ThreadLocalRandom.current().nextBytes(sync);
            header.writeTo(out);
            out.write(sync);
            written = (long) header.size() + sync.length;
        }

        @Override
        public void write(Schema rowSchema, byte[] bytes, int offset, int length) throws IOException {
            plans.of(rowSchema).apply(cursor.reset(bytes, offset, length), block);
            rows++;
            if (++blockRows >= BLOCK_BYTES || block.size() >= BLOCK_BYTES) {
                writeBlock();
            }
        }

        private void writeBlock() throws IOException {
            compressed.clear();
            Blocks.compress(codec, options.level(), block, compressed);
            if (codec == Compression.SNAPPY) {
                compressed.writeIntLE(Container.checksum(block));
            }
            framing.clear();
            framing.writeLong(blockRows);
            framing.writeLong(compressed.size());
            compressed.write(sync);
            framing.writeTo(out);
            compressed.writeTo(out);
            written += framing.size() + compressed.size();
            ratio = compressed.size() / (block.size() + 1.0);
            block.clear();
            blockRows = 0;
        }

        @Override
        public long size() {
            return written + (long) (block.size() * ratio);
        }

        @Override
        public FileSummary finish() throws IOException {
            if (blockRows > 0) {
                writeBlock();
            }
            close();
            return new FileSummary(rows, List.of());
        }

        @Override
        public void close() {
            if (!closed) {
                closed = true;
                block.trim(KEPT_BYTES);
                compressed.trim(KEPT_BYTES);
                cursor.reset(sync, 0, 0);
            }
        }
    }
}

package io.varve.formats.parquet.write;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.varve.formats.FileEncoder;
import io.varve.formats.FileOptions;
import io.varve.formats.FileSummary;
import io.varve.formats.RowReader;
import io.varve.formats.RowWriter;
import io.varve.formats.parquet.ParquetTypes;
import io.varve.row.PlanCache;
import io.varve.row.binary.AvroInput;
import io.varve.row.schema.Mapping;
import java.io.IOException;
import java.io.OutputStream;
import java.util.function.LongPredicate;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Writes Parquet files, and decides where their pages and row groups end. */
public final class ParquetEncoder implements FileEncoder {
    /** Of compressed pages and dictionaries. */
    private static final long GROUP_BYTES = 32 << 20;

    /** Keeps a file that compresses very well in parts that can be read side by side. */
    private static final long GROUP_ROWS = 4_000_000;

    /** The columns' sizes are looked at after this many rows, or bytes of rows. */
    private static final int CHECK_ROWS = 250;

    private static final int CHECK_BYTES = 256 << 10;
    private static final byte[] MAGIC = "PAR1".getBytes(US_ASCII);

    private final FileLayout layout;
    private final String schema;
    private final PageBuffers work;
    private final ColumnWriter[] columns;
    private final PlanCache<Shredder> plans;
    private final RowBlock block = new RowBlock();

    public ParquetEncoder(FileOptions options, Schema table) {
        layout = new FileLayout(table, options);
        schema = table.toString();
        work = new PageBuffers(options, layout.leaves.size());
        columns =
                layout.leaves.stream().map(leaf -> ColumnWriter.of(leaf, work)).toArray(ColumnWriter[]::new);
        plans = new PlanCache<>(
                Mapping.onto(table).andThen(mapping -> Shredder.compile(mapping, layout.root, columns)));
    }

    @Override
    public RowWriter open(OutputStream out) throws IOException {
        out.write(MAGIC);
        return new Writer(out);
    }

    private final class Writer implements RowWriter {
        private final OutputStream out;
        private final Footer footer = new Footer(layout, schema, ParquetTypes.codec(work.codec));
        private long position = MAGIC.length;
        private long groupRows;
        private int uncheckedRows;
        private long uncheckedBytes;
        private long checkedSize = schema.length();

        /** What each column's last page came to, against the memory that it took. */
        private final float[] ratios = new float[columns.length];

        private boolean closed;

        /** The plan of the last row, and so of those in the block. */
        private @Nullable Shredder lastPlan;

        Writer(OutputStream out) {
            this.out = out;
        }

        @Override
        public void write(Schema rowSchema, byte[] bytes, int offset, int length) throws IOException {
            Shredder plan = plans.of(rowSchema);
            if (plan == lastPlan && block.hasRoomFor(length)) {
                block.add(bytes, offset, length);
            } else {
                // A row of any size, and rows whose schemas alternate, are split where they lie.
                shredBlock();
                plan.shred(new AvroInput(bytes, offset, offset + length), 0);
                lastPlan = plan;
            }
            groupRows++;
            uncheckedBytes += length;
            if (++uncheckedRows == CHECK_ROWS || uncheckedBytes >= CHECK_BYTES) {
                check();
            }
        }

        private void shredBlock() {
            if (lastPlan != null && !block.isEmpty()) {
                block.shred(lastPlan);
            }
        }

        @Override
        public boolean copy(RowReader rows, LongPredicate keep) throws IOException {
            if (!rows.hasColumns(layout.elements)) {
                return false;
            }
            shredBlock();
            ColumnCopy copy = new ColumnCopy(columns, keep);
            for (copy.startAt(groupRows); rows.nextColumns(copy); copy.startAt(groupRows)) {
                groupRows += copy.keptRows();
                check();
            }
            return true;
        }

        private void check() throws IOException {
            shredBlock();
            long memory = 0;
            long pending = 0;
            for (int i = 0; i < columns.length; i++) {
                ColumnWriter column = columns[i];
                if (column.isFull(groupRows)) {
                    long before = column.closedBytes();
                    float raw = column.openBytes();
                    column.closePage(groupRows, false);
                    ratios[i] = (float) (column.closedBytes() - before) / raw;
                }
                memory += column.closedBytes() + column.dictionary.memory();
                pending += column.closedBytes() + column.dictionary.plain.size() / 2;
                pending += (long) (column.openBytes() * (ratios[i] > 0 ? ratios[i] : 0.3));
            }
            if (memory >= GROUP_BYTES || groupRows >= GROUP_ROWS) {
                writeGroup();
                pending = 0;
            }
            checkedSize = position + pending + schema.length();
            uncheckedRows = 0;
            uncheckedBytes = 0;
        }

        private void writeGroup() throws IOException {
            for (ColumnWriter column : columns) {
                ChunkWriter chunk = column.closeChunk(groupRows);
                chunk.writeTo(out);
                footer.addChunk(chunk, position);
                position += chunk.size();
            }
            footer.endGroup(groupRows);
            groupRows = 0;
        }

        @Override
        public long size() {
            return checkedSize + uncheckedBytes / 2;
        }

        @Override
        public FileSummary finish() throws IOException {
            shredBlock();
            if (groupRows > 0) {
                writeGroup();
            }
            footer.writeTo(out, position);
            release();
            return footer.summary();
        }

        @Override
        public void close() {
            if (!closed) {
                for (ColumnWriter column : columns) {
                    column.reset();
                }
                release();
            }
        }

        private void release() {
            closed = true;
            work.trim();
            block.clear();
        }
    }
}

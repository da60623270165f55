package io.varve.formats.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.FileSummary;
import io.varve.formats.RowWriter;
import io.varve.formats.codec.Streams;
import io.varve.row.Columns;
import io.varve.row.PlanCache;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.Projection;
import io.varve.row.schema.Projection.Step;
import io.varve.row.schema.SchemaConflictException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Function;
import org.apache.avro.Schema;

/** Writes files that are one row after another, each followed by a separator. */
public final class TextEncoder implements FileEncoder {
    private static final int BUFFER_BYTES = 64 << 10;
    private static final int KEPT_BYTES = 1 << 20;

    private final FileOptions options;
    private final byte[] separator;
    private final PlanCache<Step> plans;
    private final AvroOutput buffer = new AvroOutput();
    private final AvroOutput projected = new AvroOutput();
    private final AvroInput cursor = new AvroInput();

    public TextEncoder(FileOptions options, Schema table) {
        boolean json = options.format() == FileFormat.JSON;
        this.options = options;
        this.separator = (json ? "\n" : options.separator()).getBytes(UTF_8);
        JsonPrinter printer = new JsonPrinter(options.jsonStyle());
        Function<Schema, Step> projections = Projection.onto(table);
        PlanCache<Step> printers = new PlanCache<>(printer::of);
        this.plans = new PlanCache<>(row -> json ? json(printers, projections, row, table) : firstField(row));
    }

    private Step json(PlanCache<Step> printers, Function<Schema, Step> projections, Schema row, Schema table) {
        if (Columns.isBare(row)) {
            return printers.of(row.getFields().get(0).schema());
        }
        Step project = projections.apply(row);
        Step print = printers.of(table);
        return (in, out) -> {
            projected.clear();
            project.apply(in, projected);
            print.apply(in.reset(projected.array(), 0, projected.size()), out);
        };
    }

    private static Step firstField(Schema row) {
        Schema type = row.getFields().isEmpty() ? row : row.getFields().get(0).schema();
        if (!Columns.branches(type).stream()
                .allMatch(t -> t.getType() == Schema.Type.BYTES || t.getType() == Schema.Type.STRING)) {
            throw new SchemaConflictException("A bytes file takes values that are bytes or text, not " + type.getName()
                    + ". Use ByteArrayConverter, or another file.format.");
        }
        return (in, out) -> {
            Schema branch = type.isUnion() ? type.getTypes().get(in.readIndex()) : type;
            if (branch.getType() != Schema.Type.NULL) {
                int start = in.skipBytes(branch);
                out.write(in.bytes(), start, in.position() - start);
            }
        };
    }

    @Override
    public RowWriter open(OutputStream out) throws IOException {
        buffer.clear();
        return new Writer(new Outlet(out));
    }

    /** Counts what reaches the caller's stream, and once shut lets nothing through. */
    private static final class Outlet extends OutputStream {
        private OutputStream out;
        private long count;

        Outlet(OutputStream out) {
            this.out = out;
        }

        @Override
        public void write(int b) throws IOException {
            out.write(b);
            count++;
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            out.write(bytes, offset, length);
            count += length;
        }

        @Override
        public void close() {
            out = OutputStream.nullOutputStream();
        }
    }

    private final class Writer implements RowWriter {
        private final Outlet outlet;
        private final OutputStream compressor;
        private long rows;
        private boolean closed;

        Writer(Outlet outlet) throws IOException {
            this.outlet = outlet;
            this.compressor = Streams.compress(options.codec(), options.level(), outlet);
        }

        @Override
        public void write(Schema rowSchema, byte[] bytes, int offset, int length) throws IOException {
            plans.of(rowSchema).apply(cursor.reset(bytes, offset, length), buffer);
            buffer.write(separator);
            rows++;
            if (buffer.size() >= BUFFER_BYTES) {
                buffer.writeTo(compressor);
                buffer.clear();
            }
        }

        @Override
        public long size() {
            return outlet.count + buffer.size();
        }

        @Override
        public FileSummary finish() throws IOException {
            buffer.writeTo(compressor);
            compressor.close();
            release();
            return new FileSummary(rows, List.of());
        }

        @Override
        public void close() {
            if (!closed) {
                release();
                try {
                    // Frees the codec's native memory; its last bytes go nowhere.
                    compressor.close();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        }

        private void release() {
            closed = true;
            outlet.close();
            buffer.trim(KEPT_BYTES);
            projected.trim(KEPT_BYTES);
            cursor.reset(separator, 0, 0);
        }
    }
}

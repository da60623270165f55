package io.varve.spark.data;

import io.varve.formats.FileDecoder;
import io.varve.formats.FileSummary;
import io.varve.formats.RowReader;
import io.varve.row.Columns;
import io.varve.row.PlanCache;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.Projection;
import io.varve.spark.codec.SparkRowEncoder;
import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.file.DataFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SeekableByteChannel;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * The rows of some files, one after another, as Avro binary of one schema, less those that are marked as deleted.
 * For one thread. A fault of a file is an
 * {@link UnreadableFileException}, and so is a size or a number of rows other than its {@link DataFile} states.
 */
public final class TableRowReader implements AutoCloseable {
    /** Small files cost a request's latency and little else, so several are fetched ahead. */
    private static final int FILES_AHEAD = 8;

    private static final long SMALL_BYTES = 2 << 20;

    private final TableShape shape;
    private final Store store;
    private final List<DataFile> files;
    private final @Nullable Set<String> columns;
    private final Schema schema;
    private final FileDecoder decoder;
    private final PlanCache<Plan> plans = new PlanCache<>(this::plan);
    private final Deque<CompletableFuture<Optional<byte[]>>> fetched = new ArrayDeque<>();
    private final AvroInput cursor = new AvroInput();
    private final AvroOutput completed = new AvroOutput();
    private final AvroOutput row = new AvroOutput();

    private Predicate<FileSummary> unwanted = group -> false;
    private int fileIndex = -1;
    private long position;
    private @Nullable SeekableByteChannel channel;
    private @Nullable OpenFile open;
    private @Nullable Table table;

    /** @param absent the columns that only the file's directory gives; they follow those that the file has */
    private record Plan(Projection.Step step, List<Schema.Field> absent) {}

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record OpenFile(
            RowReader rows,
            Projection.Step step,
            byte[] absentValues,
            @Nullable Roaring64NavigableMap deleted) {}

    /** @param columns the top-level columns to read, or null for all; other names are ignored */
    public TableRowReader(TableShape shape, List<DataFile> files, @Nullable Collection<String> columns) {
        this.shape = shape;
        this.store = shape.address().store();
        this.files = files;
        this.columns = columns == null || Columns.isBare(shape.schema()) ? null : Set.copyOf(columns);
        this.schema = this.columns == null
                ? shape.schema()
                : RecordSchemas.with(shape.schema(), RecordSchemas.fields(shape.schema(), this.columns::contains));
        this.decoder = FileDecoder.of(shape.files(), shape.schema());
    }

    /** The table's schema, less the columns that were not asked for. */
    public Schema schema() {
        return schema;
    }

    /** Judges a Parquet row group before it is fetched. */
    public interface GroupTest {
        /** Whether to pass over a group that starts at this position of the file with this index. */
        boolean skips(int fileIndex, long position, FileSummary group);
    }

    /** From now on, leaves out the row groups that the test picks. Their rows still count as positions. */
    public void skipGroups(GroupTest test) {
        unwanted = group -> test.skips(fileIndex, position + 1, group);
    }

    /** Moves to the next row; false after the last. */
    public boolean next() {
        try {
            OpenFile file = open;
            while (file == null || !advance(file)) {
                if (file != null) {
                    checkCount("rows", position + 1, file().rows());
                }
                close();
                if (fileIndex + 1 == files.size()) {
                    return false;
                }
                file = openNext();
                open = file;
            }
            project(file);
            return true;
        } catch (IOException | RuntimeException e) {
            throw explain(e);
        }
    }

    /** Holds the current row in its first {@link #length} bytes, until the next call of {@link #next}. */
    public byte[] bytes() {
        return row.array();
    }

    public int length() {
        return row.size();
    }

    public DataFile file() {
        return files.get(fileIndex);
    }

    public int fileIndex() {
        return fileIndex;
    }

    /** The index of the current row in its file. */
    public long position() {
        return position;
    }

    /** Blames the current file for a failure to make sense of its row. */
    public RuntimeException explain(Exception failure) {
        return UnreadableFileException.explain(store, file(), failure);
    }

    private void checkCount(String unit, long found, long committed) {
        if (committed != DataFile.UNCOUNTED && found != committed) {
            throw UnreadableFileException.damaged(
                    store, file(), "it has " + found + " " + unit + ", and " + committed + " were committed", null);
        }
    }

    private boolean advance(OpenFile file) throws IOException {
        RowReader rows = file.rows();
        Roaring64NavigableMap deleted = file.deleted();
        do {
            for (long skipped = rows.skipGroup(unwanted); skipped > 0; skipped = rows.skipGroup(unwanted)) {
                position += skipped;
            }
            if (!rows.next()) {
                return false;
            }
            position++;
        } while (deleted != null && deleted.contains(position));
        return true;
    }

    /** Null if the current file has none. */
    private @Nullable Roaring64NavigableMap deletedRows() {
        if (file().deleted().count() == 0) {
            return null;
        }
        Table opened = table == null ? shape.address().open() : table;
        table = opened;
        return Commits.retrying(() -> opened.deletedRows(file()));
    }

    private OpenFile openNext() throws IOException {
        fileIndex++;
        position = -1;
        while (fetched.size() < FILES_AHEAD && fileIndex + fetched.size() < files.size()) {
            DataFile ahead = files.get(fileIndex + fetched.size());
            fetched.add(CompletableFuture.supplyAsync(
                    () -> ahead.bytes() > SMALL_BYTES
                            ? Optional.empty()
                            : Commits.retrying(() -> store.read(ahead.path())),
                    TableAddress.tableContext().requests()));
        }
        Optional<byte[]> content = fetched.remove().join();
        SeekableByteChannel opened =
                content.isPresent() ? new SeekableInMemoryByteChannel(content.get()) : store.open(file().path());
        channel = opened;
        // A stream lists a file that was already gone with no size.
        if (file().bytes() > 0) {
            checkCount("bytes", opened.size(), file().bytes());
        }
        RowReader rows = decoder.open(opened, file().path(), columns);
        Plan plan = plans.of(rows.schema());
        return new OpenFile(rows, plan.step(), directoryValues(plan.absent()), deletedRows());
    }

    /** Other engines leave a Delta table's partition columns out of the files that they write. */
    private Plan plan(Schema stored) {
        Set<String> lacking = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        if (!shape.address().supports(Capability.DIRECTORY_LISTING)) {
            lacking.addAll(List.of(new DirectoryColumns(shape).all().fieldNames()));
            stored.getFields().forEach(field -> lacking.remove(Columns.name(field)));
        }
        List<Schema.Field> absent = RecordSchemas.fields(schema, lacking::contains);
        Schema whole = absent.isEmpty()
                ? stored
                : RecordSchemas.with(
                        stored,
                        Stream.concat(stored.getFields().stream(), absent.stream())
                                .toList());
        return new Plan(Projection.of(whole, schema), absent);
    }

    private byte[] directoryValues(List<Schema.Field> absent) {
        if (absent.isEmpty()) {
            return new byte[0];
        }
        DirectoryColumns levels = new DirectoryColumns(shape);
        StructType spelledAsRows = new StructType();
        for (StructField level : levels.all().fields()) {
            String name = absent.stream()
                    .map(Columns::name)
                    .filter(level.name()::equalsIgnoreCase)
                    .findFirst()
                    .orElse(level.name());
            spelledAsRows = spelledAsRows.add(name, level.dataType());
        }
        return new SparkRowEncoder(spelledAsRows, RecordSchemas.with(schema, absent))
                .encode(levels.of(file().directory()));
    }

    private void project(OpenFile file) {
        RowReader rows = file.rows();
        cursor.reset(rows.bytes(), rows.offset(), rows.length());
        if (file.absentValues().length > 0) {
            completed.clear();
            completed.write(rows.bytes(), rows.offset(), rows.length());
            completed.write(file.absentValues(), 0, file.absentValues().length);
            cursor.reset(completed.array(), 0, completed.size());
        }
        row.clear();
        file.step().apply(cursor, row);
    }

    @Override
    public void close() {
        OpenFile file = open;
        SeekableByteChannel opened = channel;
        open = null;
        channel = null;
        try (opened) {
            if (file != null) {
                file.rows().close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

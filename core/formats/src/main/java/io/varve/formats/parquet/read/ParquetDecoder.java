package io.varve.formats.parquet.read;

import io.varve.common.BoundedCache;
import io.varve.formats.FileSummary;
import io.varve.formats.RowReader;
import io.varve.formats.UnsupportedFileException;
import io.varve.formats.parquet.Bounds;
import io.varve.formats.parquet.LeafColumn;
import io.varve.formats.parquet.ParquetTypes;
import io.varve.formats.read.BufferedRows;
import io.varve.formats.read.FormatDecoder;
import io.varve.formats.read.InputFile;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Bytes;
import io.varve.row.type.ColumnStats;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.parquet.VersionParser;
import org.apache.parquet.VersionParser.ParsedVersion;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Statistics;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/** Reads Parquet files, holding one row group's compressed chunks and one page of each column at a time. */
public final class ParquetDecoder implements FormatDecoder {
    private static final int TAIL_BYTES = 2 * Integer.BYTES;

    /** "PARE", which ends a file whose footer is encrypted. */
    private static final int ENCRYPTED_MAGIC = 0x45524150;

    private static final int DICTIONARY_HEADER_BYTES = 100;

    /** Neighbouring chunks are fetched together, up to this size. */
    private static final int FETCH_BYTES = 8 << 20;

    private record Request(
            List<SchemaElement> elements,
            @Nullable String storedSchema,
            @Nullable Set<String> columns) {}

    /** {@code wanted} are the positions among {@code leaves} of the columns that are read. */
    private record Plan(
            Assembly row,
            boolean current,
            List<LeafColumn> leaves,
            List<Integer> wanted,
            Optional<String> lossOnRewrite) {}

    private final @Nullable Schema table;
    private final BoundedCache<Request, Plan> plans = new BoundedCache<>(MAX_PLANS);

    public ParquetDecoder(@Nullable Schema table) {
        this.table = table;
    }

    private Plan plan(Request request) {
        Schema stored = request.storedSchema == null ? null : new Schema.Parser().parse(request.storedSchema);
        StoredField root = StoredField.root(request.elements);
        List<StoredField> fields = root.children().stream()
                .filter(field -> request.columns == null || request.columns.contains(field.name()))
                .toList();
        List<Integer> wanted = fields.stream()
                .flatMap(field -> IntStream.range(field.column(), field.column() + field.columns())
                        .boxed())
                .toList();
        Assembler assembler = new Assembler();
        Assembly row = assembler.record(fields, stored == null ? table : stored);
        return new Plan(
                row,
                stored != null && stored.equals(table),
                root.leaves(),
                wanted,
                RewriteCheck.ofGroups(root, false).or(assembler::lossOnRewrite));
    }

    @Override
    public RowReader open(InputFile source, @Nullable Set<String> columns) throws IOException {
        FileMetaData footer = footer(source);
        String stored = metadata(footer).get(ParquetTypes.SCHEMA_KEY);
        return new Rows(source, footer, plans.get(new Request(footer.getSchema(), stored, columns), this::plan));
    }

    private static Map<String, String> metadata(FileMetaData footer) {
        Map<String, String> metadata = new TreeMap<>();
        if (footer.isSetKey_value_metadata()) {
            footer.getKey_value_metadata()
                    .forEach(entry -> metadata.put(entry.getKey(), Objects.requireNonNullElse(entry.getValue(), "")));
        }
        return metadata;
    }

    @Override
    public long count(InputFile source) throws IOException {
        return footer(source).getRow_groups().stream()
                .mapToLong(RowGroup::getNum_rows)
                .sum();
    }

    private static FileMetaData footer(InputFile source) throws IOException {
        long end = source.size() - TAIL_BYTES;
        byte[] tail = end < Integer.BYTES ? new byte[TAIL_BYTES] : source.read(end, TAIL_BYTES);
        if (Bytes.intAt(tail, Integer.BYTES) == ENCRYPTED_MAGIC) {
            throw new UnsupportedFileException("it is encrypted");
        }
        if (Bytes.intAt(tail, Integer.BYTES) != ParquetTypes.MAGIC) {
            throw new IOException("it does not end as a Parquet file does, so it may be cut off");
        }
        int length = Bytes.intAt(tail, 0);
        FileMetaData footer = Util.readFileMetaData(new ByteArrayInputStream(source.read(end - length, length)));
        if (footer.isSetEncryption_algorithm()) {
            throw new UnsupportedFileException("it has encrypted columns");
        }
        // Early versions of parquet-rs left the total at zero.
        if (footer.getNum_rows() != 0
                && footer.getRow_groups().stream()
                                .mapToLong(RowGroup::getNum_rows)
                                .sum()
                        != footer.getNum_rows()) {
            throw new IOException("the row counts in its footer do not add up");
        }
        return footer;
    }

    private static final class Rows extends BufferedRows {
        private final InputFile source;
        private final Plan plan;
        private final Deque<RowGroup> groups;
        private final boolean ours;
        private final FileMetaData footer;
        private final ColumnCursor[] columns;

        /** Stands in for a column's cursor while whole columns are copied. */
        private final @Nullable PlainValues[] plainColumns;

        private final List<Bytes> pageBuffers;
        private final @Nullable ParsedVersion writer;
        private long leftInGroup;

        /** The positions of the only rows to read; null for all. */
        private long @Nullable [] selected;

        private int nextSelected;
        private int firstSelectedInGroup;
        private long groupEnd;

        /** For each column that is read, where the group's selected rows are among those that were fetched. */
        private final List<long[]> selectedRows = new ArrayList<>();

        Rows(InputFile source, FileMetaData footer, Plan plan) {
            super(plan.row.type(), plan.current);
            this.source = source;
            this.plan = plan;
            this.footer = footer;
            this.groups = new ArrayDeque<>(footer.getRow_groups());
            this.groups.removeIf(group -> group.getNum_rows() <= 0);
            this.ours = footer.isSetCreated_by() && footer.getCreated_by().startsWith(ParquetTypes.WRITER);
            this.columns = new ColumnCursor[plan.leaves.size()];
            this.plainColumns = new @Nullable PlainValues[columns.length];
            this.pageBuffers = plan.wanted.stream().map(i -> new Bytes()).toList();
            this.writer = writer(footer);
        }

        @Override
        public Optional<String> lossOnRewrite() {
            return plan.lossOnRewrite.or(() -> RewriteCheck.ofMetadata(metadata(footer), plan.leaves));
        }

        @Override
        public void select(long[] rows) {
            selected = rows;
        }

        @Override
        protected boolean read(AvroOutput row) throws IOException {
            if (selected != null) {
                return readSelected(selected, row);
            }
            if (!hasRows(false)) {
                return false;
            }
            plan.row.step().assemble(columns, row);
            passed(1);
            return true;
        }

        @Override
        public boolean hasColumns(List<SchemaElement> elements) {
            return ours
                    && plan.wanted.size() == columns.length
                    && footer.getSchema().equals(elements);
        }

        @Override
        public boolean nextColumns(ColumnVisitor visitor) throws IOException {
            if (!hasRows(true)) {
                return false;
            }
            int rows = (int) Math.min(leftInGroup, ColumnVisitor.MOST_ROWS);
            for (int column : plan.wanted) {
                PlainValues plain = plainColumns[column];
                if (plain != null) {
                    visitor.visit(column, plain, rows);
                } else {
                    visitor.visit(column, columns[column], rows);
                }
            }
            passed(rows);
            return true;
        }

        /** Opens the next row group if this one has been read. */
        private boolean hasRows(boolean copying) throws IOException {
            if (leftInGroup == 0 && !groups.isEmpty()) {
                RowGroup group = groups.remove();
                leftInGroup = group.getNum_rows();
                openChunks(group.getColumns(), copying);
            }
            return leftInGroup > 0;
        }

        private void passed(int rows) throws IOException {
            leftInGroup -= rows;
            if (leftInGroup == 0) {
                for (int i : plan.wanted) {
                    if (plainColumns[i] == null && columns[i].definition >= 0) {
                        throw new IOException("column '" + columns[i].name() + "' has more values than its rows");
                    }
                }
            }
        }

        private boolean readSelected(long[] rows, AvroOutput row) throws IOException {
            if (nextSelected == rows.length) {
                return false;
            }
            while (rows[nextSelected] >= groupEnd) {
                if (groups.isEmpty()) {
                    return false;
                }
                RowGroup group = groups.remove();
                long start = groupEnd;
                groupEnd += group.getNum_rows();
                firstSelectedInGroup = nextSelected;
                long[] inGroup = Arrays.stream(rows, nextSelected, rows.length)
                        .takeWhile(position -> position < groupEnd)
                        .map(position -> position - start)
                        .toArray();
                if (inGroup.length > 0) {
                    openPages(group.getColumns(), inGroup);
                }
            }
            int at = nextSelected++ - firstSelectedInGroup;
            for (int i = 0; i < plan.wanted.size(); i++) {
                long[] fetched = selectedRows.get(i);
                columns[plan.wanted.get(i)].skipRows(at == 0 ? fetched[0] : fetched[at] - fetched[at - 1] - 1);
            }
            plan.row.step().assemble(columns, row);
            return true;
        }

        /** Whole chunks are fetched if the file has no offset indexes. */
        private void openPages(List<ColumnChunk> all, long[] rows) throws IOException {
            selectedRows.clear();
            if (all.stream().anyMatch(chunk -> !chunk.isSetOffset_index_offset() || chunk.isSetFile_path())) {
                openChunks(all, false);
                plan.wanted.forEach(column -> selectedRows.add(rows));
                return;
            }
            for (int i = 0; i < plan.wanted.size(); i++) {
                int column = plan.wanted.get(i);
                SelectedPages fetched = SelectedPages.fetch(source, all.get(column), rows, pageBuffers.get(i));
                columns[column] = new ColumnCursor(plan.leaves.get(column), fetched.pages(), writer);
                selectedRows.add(fetched.rows());
            }
        }

        @Override
        public long skipGroup(Predicate<FileSummary> unwanted) {
            return leftInGroup == 0 && !groups.isEmpty() && unwanted.test(summary(groups.element()))
                    ? groups.remove().getNum_rows()
                    : 0;
        }

        /** Other writers' bounds may be in another unit or order than the values that are read. */
        private FileSummary summary(RowGroup group) {
            List<ColumnStats> known = new ArrayList<>();
            for (int i : ours ? plan.wanted : List.<Integer>of()) {
                LeafColumn leaf = plan.leaves.get(i);
                Statistics stats = group.getColumns().get(i).getMeta_data().getStatistics();
                if (leaf.repetition() == 0) {
                    known.add(new ColumnStats(
                            leaf.path(),
                            stats.getNull_count(),
                            stats.isSetMin_value() ? Bounds.value(stats.getMin_value(), leaf.element()) : null,
                            stats.isSetMax_value() ? Bounds.value(stats.getMax_value(), leaf.element()) : null));
                }
            }
            return new FileSummary(group.getNum_rows(), known);
        }

        private void openChunks(List<ColumnChunk> all, boolean copying) throws IOException {
            if (all.stream().anyMatch(ColumnChunk::isSetFile_path)) {
                throw new UnsupportedFileException("its columns are stored in other files");
            }
            // The last group's chunks need not stay in the heap beside the next one's.
            close();
            // Before version 1.2.9, which began to state the version, parquet-mr left a dictionary's header out of a
            // chunk's size.
            int spare = "parquet-mr".equals(footer.getCreated_by()) ? DICTIONARY_HEADER_BYTES : 0;
            List<ColumnMetaData> chunks =
                    plan.wanted.stream().map(i -> all.get(i).getMeta_data()).toList();
            for (int from = 0; from < chunks.size(); ) {
                long start = ChunkPages.start(chunks.get(from));
                long end = start;
                int to = from;
                do {
                    end += chunks.get(to++).getTotal_compressed_size();
                } while (to < chunks.size() && ChunkPages.start(chunks.get(to)) == end && end - start < FETCH_BYTES);
                byte[] bytes = source.read(start, end - start + Math.max(0, Math.min(spare, source.size() - end)));
                for (; from < to; from++) {
                    ColumnMetaData chunk = chunks.get(from);
                    ChunkPages pages = new ChunkPages(
                            chunk.getCodec(),
                            chunk.getNum_values(),
                            bytes,
                            (int) (ChunkPages.start(chunk) - start),
                            pageBuffers.get(from));
                    int column = plan.wanted.get(from);
                    LeafColumn leaf = plan.leaves.get(column);
                    if (copying && PlainValues.canRead(leaf, chunk, leftInGroup)) {
                        plainColumns[column] = new PlainValues(leaf, pages);
                    } else {
                        columns[column] = new ColumnCursor(leaf, pages, writer);
                    }
                }
            }
        }

        private static @Nullable ParsedVersion writer(FileMetaData footer) {
            try {
                return VersionParser.parse(Objects.requireNonNullElse(footer.getCreated_by(), ""));
            } catch (VersionParser.VersionParseException unusual) {
                return null;
            }
        }

        @Override
        public void close() {
            Arrays.fill(columns, null);
            Arrays.fill(plainColumns, null);
        }
    }
}

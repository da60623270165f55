package io.varve.formats.avro;

import io.varve.common.BoundedCache;
import io.varve.formats.RowReader;
import io.varve.formats.read.ColumnSelection;
import io.varve.formats.read.FormatDecoder;
import io.varve.formats.read.InputFile;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Skipper;
import io.varve.row.type.ColumnType;
import java.io.IOException;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads Avro files. Their rows are Avro binary already, so it only finds where each ends. */
public final class AvroDecoder implements FormatDecoder {
    private record Plan(
            Schema schema, Skipper skipper, boolean current, BoundedCache<Set<String>, ColumnSelection> selections) {}

    private final @Nullable Schema table;
    private final BoundedCache<String, Plan> plans = new BoundedCache<>(MAX_PLANS);

    public AvroDecoder(@Nullable Schema table) {
        this.table = table;
    }

    private Plan plan(String json) {
        Schema stored = new Schema.Parser(NameValidator.NO_VALIDATION)
                .setValidateDefaults(false)
                .parse(json);
        Schema row;
        boolean current;
        if (table != null && Columns.isBare(table) && !stored.getFullName().equals(table.getFullName())) {
            Schema.Field only = table.getFields().get(0);
            row = Columns.bare(only.name(), stored);
            current = stored.equals(only.schema());
        } else {
            row = stored.getType() == Schema.Type.RECORD ? stored : Columns.bare("value", stored);
            current = stored.equals(table);
        }
        return new Plan(row, Skipper.of(row), current, new BoundedCache<>(MAX_PLANS));
    }

    @Override
    public RowReader open(InputFile source, @Nullable Set<String> columns) throws IOException {
        BlockReader blocks = new BlockReader(source);
        Plan plan = plans.get(blocks.schema(), this::plan);
        Rows rows = new Rows(blocks, plan);
        return columns == null
                ? rows
                : plan.selections
                        .get(columns, key -> new ColumnSelection(plan.schema, key))
                        .apply(rows);
    }

    @Override
    public long count(InputFile source) throws IOException {
        BlockReader blocks = new BlockReader(source);
        long rows = 0;
        while (blocks.hasNext()) {
            rows += blocks.skip();
        }
        return rows;
    }

    /** Merging schemas keeps the meaning of only the logical types that Varve knows. */
    private static Optional<String> unknownLogicalType(Schema type, String column, Set<String> seenRecords) {
        String logical = Columns.logicalType(type);
        boolean known = logical.isEmpty()
                || switch (type.getType()) {
                    case RECORD, ARRAY, MAP -> Columns.isMap(type);
                    default ->
                        ColumnType.of(type) instanceof ColumnType.Leaf leaf
                                && (leaf instanceof ColumnType.Decimal
                                        || leaf.avroName().equals(logical));
                };
        if (!known) {
            return Optional.of("its column '" + column + "' has the logical type " + logical);
        }
        Stream<Optional<String>> inner = switch (type.getType()) {
            case RECORD ->
                seenRecords.add(type.getFullName())
                        ? type.getFields().stream()
                                .map(field -> unknownLogicalType(
                                        field.schema(),
                                        (column.isEmpty() ? "" : column + ".") + field.name(),
                                        seenRecords))
                        : Stream.empty();
            case UNION -> type.getTypes().stream().map(branch -> unknownLogicalType(branch, column, seenRecords));
            case ARRAY -> Stream.of(unknownLogicalType(type.getElementType(), column, seenRecords));
            case MAP -> Stream.of(unknownLogicalType(type.getValueType(), column, seenRecords));
            default -> Stream.empty();
        };
        return inner.flatMap(Optional::stream).findFirst();
    }

    private static final class Rows implements RowReader {
        private final BlockReader blocks;
        private final Plan plan;
        private final AvroOutput block = new AvroOutput();
        private final AvroInput cursor = new AvroInput();
        private long leftInBlock;
        private int start;

        Rows(BlockReader blocks, Plan plan) {
            this.blocks = blocks;
            this.plan = plan;
        }

        @Override
        public Schema schema() {
            return plan.schema;
        }

        @Override
        public boolean hasTableSchema() {
            return plan.current;
        }

        @Override
        public Optional<String> lossOnRewrite() {
            return blocks.unknownKey()
                    .map(key -> "its header has the key '" + key + "'")
                    .or(() -> unknownLogicalType(plan.schema, "", new HashSet<>()));
        }

        @Override
        public boolean next() throws IOException {
            while (leftInBlock == 0) {
                if (cursor.remaining() != 0) {
                    throw new IOException("a block holds more than the rows that it counts");
                }
                if (!blocks.hasNext()) {
                    return false;
                }
                leftInBlock = blocks.read(block);
                cursor.reset(block.array(), 0, block.size());
            }
            start = cursor.position();
            plan.skipper.skip(cursor);
            leftInBlock--;
            return true;
        }

        @Override
        public byte[] bytes() {
            return block.array();
        }

        @Override
        public int offset() {
            return start;
        }

        @Override
        public int length() {
            return cursor.position() - start;
        }

        @Override
        public void close() {
            block.trim(0);
        }
    }
}

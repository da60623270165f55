package io.varve.spark.materialize;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.varve.formats.Columns;
import io.varve.formats.row.Bytes;
import io.varve.formats.row.Cursor;
import io.varve.spark.data.FileRows;
import io.varve.spark.data.KafkaColumns;
import io.varve.table.TableException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Reads the rows of a change table as events, whether Varve's transform or Debezium's made them. */
final class EventReader {
    /** How much of each event is read. */
    enum Detail {
        PLACES,
        KEYS,
        ROWS
    }

    private static final List<String> ADDED = List.of(
            ChangeColumns.OP,
            ChangeColumns.DELETED,
            ChangeColumns.POSITION,
            ChangeColumns.UNCHANGED,
            ChangeColumns.OLD_KEY,
            KafkaColumns.PARTITION,
            KafkaColumns.OFFSET,
            KafkaColumns.TIMESTAMP);
    private static final String SNAPSHOT = ":snapshot";
    private static final String INCREMENTAL = ":incremental";
    private static final byte[] PLACEHOLDER = "__debezium_unavailable_value".getBytes(US_ASCII);

    private final ChangeTable table;
    private final FileRows rows;
    private final long firstFile;
    private final boolean withRows;
    private final Cells cells;
    private final Bytes row = new Bytes();
    private final Map<String, BitSet> columnsByName = new HashMap<>();
    private final Key.Maker keys;
    private final @Nullable OldKey oldKey;
    private final int[] data;
    private final int[] times;
    private final int op;
    private final int deleted;
    private final int position;
    private final int unchanged;
    private final int partition;
    private final int offset;

    private record OldKey(int field, Cells cells, Key.Maker keys) {}

    private EventReader(ChangeTable table, FileRows rows, int firstFile, Detail detail) {
        this.table = table;
        this.rows = rows;
        this.firstFile = firstFile;
        withRows = detail == Detail.ROWS;
        Schema schema = rows.schema();
        cells = new Cells(schema);
        keys = Key.maker(schema, fields(schema, table.columns().identity()));
        oldKey = oldKey(schema, table.columns());
        data = fields(schema, table.columns().data());
        times = fields(
                schema,
                Stream.concat(ChangeColumns.TIMES.stream(), Stream.of(KafkaColumns.TIMESTAMP))
                        .toList());
        op = field(schema, ChangeColumns.OP);
        deleted = field(schema, ChangeColumns.DELETED);
        position = field(schema, ChangeColumns.POSITION);
        unchanged = field(schema, ChangeColumns.UNCHANGED);
        partition = table.kafkaOrder() ? field(schema, KafkaColumns.PARTITION) : -1;
        offset = field(schema, KafkaColumns.OFFSET);
    }

    /** The events in some files, up to the table's {@code asOf}. Close the stream. */
    static Stream<Event> read(ChangeTable table, Input input, Detail detail) {
        List<String> columns = new ArrayList<>(ADDED);
        columns.addAll(ChangeColumns.TIMES);
        if (detail != Detail.PLACES) {
            columns.addAll(
                    detail == Detail.KEYS
                            ? table.columns().identity()
                            : table.columns().data());
        }
        FileRows rows = new FileRows(table.shape(), input.files(), columns);
        EventReader reader = new EventReader(table, rows, input.index(), detail);
        Stream<Event> events = Input.stream(rows).map(current -> reader.event());
        Instant asOf = table.asOf();
        return asOf == null
                ? events
                : events.filter(event ->
                        event.place().time() != Place.NO_TIME && event.place().time() <= asOf.toEpochMilli());
    }

    private Event event() {
        cells.of(rows.bytes(), 0, rows.length());
        String marked = cells.text(position);
        Op kind = op(marked != null && marked.endsWith(SNAPSHOT));
        Place place = new Place((int) cells.number(partition, 0), offset(), withoutSuffix(marked), time());
        Key key = keys.of(cells);
        if (kind == Op.DELETE || kind == Op.TRUNCATE) {
            return Event.of(kind, place, key);
        }
        return new Event(kind, place, key, oldKey(), unchanged(), withRows ? row() : Event.NO_ROW);
    }

    private Op op(boolean inSnapshot) {
        String code = cells.text(op);
        if (cells.isTrue(deleted)) {
            return Op.DELETE;
        }
        return switch (Objects.requireNonNullElse(code, "u")) {
            case "c" -> Op.CREATE;
            case "u" -> Op.UPDATE;
            case "d" -> Op.DELETE;
            case "t" -> Op.TRUNCATE;
            case "r" -> inSnapshot && !table.partialSnapshots() ? Op.SNAPSHOT : Op.READ;
            default -> throw unusable("has an __op that is none of c, u, d, r and t, so it is no change event.");
        };
    }

    private long offset() {
        long kafka = cells.number(offset, -1);
        if (kafka < 0 && offset >= 0) {
            throw unusable("has no " + KafkaColumns.OFFSET + ", though other rows do, so nothing orders it among them."
                    + " Take the older files out of the table, and have Debezium send a new snapshot.");
        }
        return kafka >= 0 ? kafka : ((firstFile + rows.fileIndex()) << Integer.SIZE) + rows.position();
    }

    private long time() {
        long time = Place.NO_TIME;
        for (int i = 0; i < times.length && time == Place.NO_TIME; i++) {
            time = cells.number(times[i], Place.NO_TIME);
        }
        return time;
    }

    private static @Nullable String withoutSuffix(@Nullable String position) {
        return position != null && (position.endsWith(SNAPSHOT) || position.endsWith(INCREMENTAL))
                ? position.substring(0, position.lastIndexOf(':'))
                : position;
    }

    private @Nullable Key oldKey() {
        if (oldKey == null || cells.open(oldKey.field()) != Schema.Type.RECORD) {
            return null;
        }
        return oldKey.keys().of(oldKey.cells().of(rows.bytes(), cells.cursor().position(), rows.length()));
    }

    private BitSet unchanged() {
        BitSet columns = new BitSet(0);
        for (String name : cells.texts(unchanged)) {
            columns.or(columnsByName.computeIfAbsent(name, this::columnsNamed));
        }
        if (unchanged < 0 && withRows) {
            for (int i = 0; i < data.length; i++) {
                columns.set(i, isPlaceholder(data[i]));
            }
        }
        return columns;
    }

    /** A field may have been renamed since, or have a column for each type that it has had. */
    private BitSet columnsNamed(String name) {
        BitSet columns = new BitSet();
        for (Schema.Field field : table.columns().target().getFields()) {
            List<Object> names = new ArrayList<>(List.of(table.columns().data().get(field.pos())));
            names.add(field.getProp(Columns.SOURCE));
            if (field.getObjectProp(Columns.ALIASES) instanceof List<?> aliases) {
                names.addAll(aliases);
            }
            columns.set(
                    field.pos(),
                    names.stream().anyMatch(own -> own instanceof String text && text.equalsIgnoreCase(name)));
        }
        return columns;
    }

    /** Debezium's own transform leaves the placeholder in text, in bytes and in a list of text. */
    private boolean isPlaceholder(int field) {
        Schema.Type type = cells.open(field);
        if (type == Schema.Type.ARRAY) {
            return cells.texts(field).equals(List.of(new String(PLACEHOLDER, US_ASCII)));
        } else if (type != Schema.Type.STRING && type != Schema.Type.BYTES) {
            return false;
        }
        Cursor in = cells.cursor();
        int start = in.take(in.readZigZag());
        return Arrays.equals(in.array(), start, in.position(), PLACEHOLDER, 0, PLACEHOLDER.length);
    }

    private byte[] row() {
        row.clear();
        for (int field : data) {
            cells.copy(field, row);
        }
        return row.toArray();
    }

    private TableException unusable(String fault) {
        return new TableException("Row " + (rows.position() + 1) + " of "
                + table.shape().address() + "/" + rows.file().path() + " " + fault);
    }

    /** Null if the table has no old keys, or they lack a column of the key that the user chose. */
    private static @Nullable OldKey oldKey(Schema schema, ChangeColumns columns) {
        int field = field(schema, ChangeColumns.OLD_KEY);
        List<Schema> types = field < 0
                ? List.of()
                : Columns.branches(schema.getFields().get(field).schema());
        if (types.size() != 1 || types.get(0).getType() != Schema.Type.RECORD) {
            return null;
        }
        Schema struct = types.get(0);
        List<String> names = struct.getFields().stream()
                .map(member -> fold(Columns.name(member)))
                .toList();
        int[] members = columns.identity().stream()
                .mapToInt(column -> names.indexOf(fold(column)))
                .toArray();
        return !columns.isKeyless() && Arrays.stream(members).anyMatch(member -> member < 0)
                ? null
                : new OldKey(field, new Cells(struct), Key.maker(struct, members));
    }

    private static String fold(String column) {
        return ChangeColumns.databaseName(column).toLowerCase(Locale.ROOT);
    }

    private static int field(Schema schema, String name) {
        return fields(schema, List.of(name))[0];
    }

    /** Each column's index; -1 for one that is not read. */
    private static int[] fields(Schema schema, List<String> names) {
        Map<String, Integer> indexes = new HashMap<>();
        schema.getFields().forEach(field -> indexes.put(Columns.name(field), field.pos()));
        return names.stream().mapToInt(name -> indexes.getOrDefault(name, -1)).toArray();
    }
}

package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.RowKey;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.Projection;
import io.varve.row.schema.SchemaConflictException;
import io.varve.store.Store;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.file.FileNames;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.avro.Schema;

/**
 * The rows whose keys have changed, as they were under their old keys, in side files of the table. Through them a row's
 * large values reach the shard of its new key. What a row was at a position of the database's log is a fact that no
 * commit changes, so the files need no commit.
 *
 * <p>A file's name is a unique part, and the least and the greatest time of its key changes. It holds Avro binary: the
 * table's schema as text, and then for each row the hash of its old key, the position, the time and the row.
 */
public final class MovedRows {
    private static final Duration KEPT = Duration.ofDays(7);
    private static final long BYTES_A_SEARCH = 16 << 20;

    /** One key change. Its delete and its create have the same position and time. */
    record Move(RowKey oldKey, String position, long time) {
        static Move of(RowKey oldKey, Coordinates at) {
            return new Move(
                    oldKey, Objects.requireNonNullElse(at.position(), ""), at.position() == null ? 0 : at.time());
        }
    }

    private final Table table;
    private final TableContext context;

    public MovedRows(Table table, TableContext context) {
        this.table = table;
        this.context = context;
    }

    /** Removes the files that are a week old. */
    public void expire() {
        Instant before = context.clock().instant().minus(KEPT);
        store().list("").stream()
                .filter(file -> file.modified().isBefore(before))
                .forEach(file -> store().delete(file.path()));
    }

    /**
     * Blanks the rows that {@code matching} picks, and returns how many there are. A key change that has yet to take such a
     * row goes on without its large values.
     *
     * @param matching gives the indexes of those to blank, among rows of {@code schema}
     */
    public long erase(Schema schema, Function<List<byte[]>, Set<Integer>> matching) {
        long erased = 0;
        Iterator<String> names = names().iterator();
        while (names.hasNext()) {
            Map<String, Map<Move, byte[]>> files = new HashMap<>();
            List<Map.Entry<String, Move>> places = new ArrayList<>();
            List<byte[]> rows = new ArrayList<>();
            for (long bytes = 0; names.hasNext() && bytes < BYTES_A_SEARCH; ) {
                String name = names.next();
                Map<Move, byte[]> content = read(name, move -> true, schema);
                files.put(name, content);
                for (Map.Entry<Move, byte[]> row : content.entrySet()) {
                    if (row.getValue().length > 0) {
                        places.add(Map.entry(name, row.getKey()));
                        rows.add(row.getValue());
                        bytes += row.getValue().length;
                    }
                }
            }
            Set<Integer> matches = rows.isEmpty() ? Set.of() : matching.apply(rows);
            erased += matches.size();
            matches.stream()
                    .map(places::get)
                    .collect(Collectors.groupingBy(Map.Entry::getKey))
                    .forEach((name, blanked) -> {
                        Map<Move, byte[]> content = Objects.requireNonNull(files.get(name));
                        blanked.forEach(place -> content.put(place.getValue(), ChangeEvent.NO_ROW));
                        write(name, content, schema);
                    });
        }
        return erased;
    }

    /** @param rows {@link ChangeEvent#NO_ROW} where the old key had none */
    void write(Map<Move, byte[]> rows, Schema schema) {
        LongSummaryStatistics times = times(rows.keySet());
        write(FileNames.next(context) + "_" + times.getMin() + "_" + times.getMax(), rows, schema);
    }

    private void write(String name, Map<Move, byte[]> rows, Schema schema) {
        AvroOutput out = new AvroOutput();
        out.writeString(schema.toString());
        rows.forEach((move, row) -> {
            out.writeBytes(move.oldKey().bytes());
            out.writeString(move.position());
            out.writeLong(move.time());
            out.writeBytes(row);
        });
        store().replace(name, out.toArray());
    }

    /** Those of the wanted rows that have been written. A key change that was applied again counts as it first was. */
    Map<Move, byte[]> read(Set<Move> wanted, Schema schema) {
        Map<Move, byte[]> rows = new HashMap<>();
        LongSummaryStatistics times = times(wanted);
        for (String name : names()) {
            String[] parts = name.split("_", -1);
            if (Long.parseLong(parts[1]) <= times.getMax() && Long.parseLong(parts[2]) >= times.getMin()) {
                try {
                    read(name, wanted::contains, schema)
                            .forEach((move, row) -> rows.merge(move, row, MovedRows::firstRow));
                } catch (SchemaConflictException newerSchema) {
                    // The table has gained a column since this batch read it. The next try has that column too.
                }
            }
        }
        return rows;
    }

    private Store store() {
        return table.sideFiles().child("moves");
    }

    private List<String> names() {
        return store().list("").stream()
                .map(Store.Entry::path)
                .filter(name -> name.matches("[^_./]+_-?\\d+_-?\\d+"))
                .sorted()
                .toList();
    }

    private Map<Move, byte[]> read(String name, Predicate<Move> wanted, Schema schema) {
        Map<Move, byte[]> rows = new HashMap<>();
        store().read(name).ifPresent(content -> {
            AvroInput in = new AvroInput(content, 0);
            Projection.Step projection = Projection.of(new Schema.Parser().parse(in.readString()), schema);
            while (in.remaining() > 0) {
                Move move = new Move(new RowKey(in.readFixed(in.readLength())), in.readString(), in.readLong());
                byte[] row = in.readFixed(in.readLength());
                if (wanted.test(move)) {
                    AvroOutput projected = new AvroOutput();
                    if (row.length > 0) {
                        projection.apply(new AvroInput(row, 0), projected);
                    }
                    rows.put(move, projected.toArray());
                }
            }
        });
        return rows;
    }

    static byte[] firstRow(byte[] earlier, byte[] later) {
        return earlier.length > 0 ? earlier : later;
    }

    private static LongSummaryStatistics times(Set<Move> moves) {
        return moves.stream().mapToLong(Move::time).summaryStatistics();
    }
}

package io.varve.smt.envelope;

import io.varve.cdc.SourcePositions;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Digits;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads an envelope's {@code source}: when the change was made, and where it stands in the database's log.
 * {@link SourcePositions} has the form of a position. All rows of one snapshot share one.
 */
public final class SourceBlock {
    private interface Position {
        String of(Object source, boolean snapshot);
    }

    private final FieldReader time;
    private final FieldReader snapshot;
    private final FieldReader lsn;
    private final boolean postgres;
    private final @Nullable Position position;

    public SourceBlock(Predicate<String> has, Function<String, FieldReader> field) {
        time = field.apply("ts_ms");
        snapshot = field.apply("snapshot");
        lsn = field.apply("lsn");
        postgres = has.test("lsn") && has.test("txId");
        if (postgres) {
            position = new Postgres(field.apply("sequence"), lsn);
        } else if (has.test("file") && has.test("pos")) {
            position = binlog(field.apply("file"), field.apply("pos"), field.apply("row"));
        } else if (has.test("commit_lsn")) {
            position = sqlServer(field.apply("commit_lsn"), field.apply("change_lsn"), field.apply("event_serial_no"));
        } else if (has.test("scn")) {
            position = oracle(field.apply("commit_scn"), field.apply("scn"));
        } else {
            position = has.test("ord") ? mongo(time, field.apply("ord")) : null;
        }
    }

    public boolean isPostgres() {
        return postgres;
    }

    public @Nullable Long millis(Object source) {
        return time.from(source) instanceof Number millis ? millis.longValue() : null;
    }

    /** The same with no object, and {@code otherwise} if the event has no time. */
    public long millis(Object source, long otherwise) {
        return time.longFrom(source, otherwise);
    }

    /** Null for a database whose log is not known. */
    public @Nullable String position(Object source, Operation op) {
        // YugabyteDB has the fields of Postgres, but its LSN is text such as 1:3::0:0, which counts within one tablet.
        if (position == null || (postgres && lsn.from(source) instanceof String text && text.contains(":"))) {
            return null;
        }
        if (op != Operation.READ) {
            return position.of(source, false);
        }
        return snapshot.from(source) instanceof String kind && kind.equalsIgnoreCase("incremental")
                ? position.of(source, false) + SourcePositions.INCREMENTAL
                : position.of(source, true) + SourcePositions.SNAPSHOT;
    }

    /** "first" or "last" for those rows of a table's snapshot, and null for all others. */
    public @Nullable String snapshotEnd(Object source) {
        String mark = String.valueOf(snapshot.from(source)).toLowerCase(Locale.ROOT);
        return mark.startsWith("first") ? "first" : mark.startsWith("last") ? "last" : null;
    }

    /** Writes the {@link #position} as an optional string of Avro. Returns false for one that is long or not ASCII. */
    public boolean writePosition(Object source, Operation op, AvroOutput out) {
        if (position instanceof Postgres log && !lsn.mayBeText() && op != Operation.READ) {
            out.writeSecondBranch();
            out.writeLong(SourcePositions.POSTGRES_LENGTH);
            log.write(source, false, out.reserve(SourcePositions.POSTGRES_LENGTH), out.size());
            out.resize(out.size() + SourcePositions.POSTGRES_LENGTH);
            return true;
        }
        String text = position(source, op);
        out.writeLong(text == null ? 0 : 1);
        return text == null || out.writeShortAscii(text);
    }

    /**
     * The previous commit and then the change's own LSN; by itself the latter runs backwards between transactions. The
     * first transaction after a snapshot has no previous commit, and its own LSNs stand in: they lie below its commit.
     */
    private record Postgres(FieldReader sequence, FieldReader lsn) implements Position {
        @Override
        public String of(Object source, boolean snapshot) {
            byte[] text = new byte[SourcePositions.POSTGRES_LENGTH];
            write(source, snapshot, text, 0);
            return new String(text, StandardCharsets.ISO_8859_1);
        }

        @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
        void write(Object source, boolean snapshot, byte[] text, int start) {
            ByteBuffer pair = sequence.utf8From(source);
            byte[] in = pair.array();
            long commit = 0;
            long own = 0;
            boolean behindComma = false;
            int at = pair.position();
            while (at < pair.limit()) {
                int end = at + 1;
                if (Digits.is(in[at])) {
                    end = Digits.end(in, at, pair.limit());
                    own = Digits.append(own, in, at, end);
                } else if (in[at] == ',' && !behindComma) {
                    behindComma = true;
                    commit = own;
                    own = 0;
                }
                at = end;
            }
            own = own != 0 ? own : number(lsn.from(source));
            SourcePositions.postgres(snapshot || commit == 0 ? own : commit, snapshot ? 0 : own, text, start);
        }
    }

    private static Position binlog(FieldReader file, FieldReader pos, FieldReader row) {
        return (source, snapshot) -> {
            String name = Objects.toString(file.from(source), "");
            return SourcePositions.binlog(
                    digits(name, name.lastIndexOf('.') + 1, name.length()),
                    number(pos.from(source)),
                    number(row.from(source)));
        };
    }

    private static Position sqlServer(FieldReader commit, FieldReader change, FieldReader serial) {
        return (source, snapshot) -> SourcePositions.sqlServer(
                Objects.toString(commit.from(source), "0"),
                snapshot ? "0" : Objects.toString(change.from(source), "0"),
                snapshot ? 0 : number(serial.from(source)));
    }

    private static Position oracle(FieldReader commit, FieldReader scn) {
        return (source, snapshot) -> {
            long own = number(scn.from(source));
            long committed = snapshot ? 0 : number(commit.from(source));
            return SourcePositions.oracle(committed == 0 ? own : committed, snapshot ? 0 : own);
        };
    }

    /** Nothing here is sure to stay the same through a snapshot, so all snapshots have one position. */
    private static Position mongo(FieldReader time, FieldReader ord) {
        return (source, snapshot) -> snapshot
                ? SourcePositions.mongoDb(0, 0)
                : SourcePositions.mongoDb(number(time.from(source)) / 1000, Math.max(0, number(ord.from(source))));
    }

    private static long number(@Nullable Object value) {
        if (value instanceof String text) {
            return digits(text, 0, text.length());
        }
        return value instanceof Number number ? number.longValue() : 0;
    }

    /** The number that the digits in a stretch of text make, whatever stands around them. */
    private static long digits(String text, int start, int end) {
        long number = 0;
        for (int i = start; i < end; i++) {
            char c = text.charAt(i);
            if (c >= '0' && c <= '9') {
                number = number * 10 + (c - '0');
            }
        }
        return number;
    }
}

package io.varve.smt;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads an envelope's {@code source}: when the change was made, and where it stands in the database's log.
 *
 * <p>A position is fixed-width parts joined by dots, so that it sorts as text. Streamed changes never go backwards
 * unless they are sent again. Snapshot reads end in {@code :snapshot}, and all of one snapshot share one position.
 */
final class SourceBlock {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final int LSN_DIGITS = 16;

    private interface Position {
        String of(Object source, boolean snapshot);
    }

    private final Getter time;
    private final Getter snapshot;
    private final boolean postgres;
    private final @Nullable Position position;

    SourceBlock(Predicate<String> has, Function<String, Getter> field) {
        time = field.apply("ts_ms");
        snapshot = field.apply("snapshot");
        postgres = has.test("lsn") && has.test("txId");
        if (postgres) {
            position = postgres(field.apply("sequence"), field.apply("lsn"));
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

    boolean isPostgres() {
        return postgres;
    }

    @Nullable
    Long millis(Object source) {
        return time.from(source) instanceof Number millis ? millis.longValue() : null;
    }

    /** Null for a database whose log is not known. */
    @Nullable
    String position(Object source, String op) {
        if (position == null) {
            return null;
        }
        if (!op.equals("r")) {
            return position.of(source, false);
        }
        return snapshot.from(source) instanceof String kind && kind.equalsIgnoreCase("incremental")
                ? position.of(source, false) + ":incremental"
                : position.of(source, true) + ":snapshot";
    }

    /**
     * The previous commit and then the change's own LSN; by itself the latter runs backwards between transactions. The
     * first transaction after a snapshot has no previous commit, and its own LSNs stand in: they lie below its commit.
     */
    private static Position postgres(Getter sequence, Getter lsn) {
        return (source, snapshot) -> {
            long commit = 0;
            long own = 0;
            if (sequence.from(source) instanceof String pair) {
                int comma = pair.indexOf(',');
                commit = digits(pair, 0, comma);
                own = digits(pair, comma + 1, pair.length());
            }
            own = own != 0 ? own : number(lsn.from(source));
            byte[] text = new byte[2 * LSN_DIGITS + 1];
            hex(snapshot || commit == 0 ? own : commit, text, 0);
            text[LSN_DIGITS] = '.';
            hex(snapshot ? 0 : own, text, LSN_DIGITS + 1);
            return new String(text, StandardCharsets.ISO_8859_1);
        };
    }

    private static Position binlog(Getter file, Getter pos, Getter row) {
        return (source, snapshot) -> {
            String name = Objects.toString(file.from(source), "");
            StringBuilder text =
                    padded(new StringBuilder(36), digits(name, name.lastIndexOf('.') + 1, name.length()), 10);
            padded(text.append('.'), number(pos.from(source)), 13);
            return padded(text.append('.'), number(row.from(source)), 10).toString();
        };
    }

    /** These LSNs are hexadecimal text of one width already. */
    private static Position sqlServer(Getter commit, Getter change, Getter serial) {
        return (source, snapshot) -> {
            StringBuilder text = new StringBuilder(Objects.toString(commit.from(source), "0"));
            text.append('.').append(snapshot ? "0" : Objects.toString(change.from(source), "0"));
            return padded(text.append('.'), snapshot ? 0 : number(serial.from(source)), 10)
                    .toString();
        };
    }

    private static Position oracle(Getter commit, Getter scn) {
        return (source, snapshot) -> {
            long own = number(scn.from(source));
            long committed = snapshot ? 0 : number(commit.from(source));
            StringBuilder text = padded(new StringBuilder(), committed == 0 ? own : committed, 20);
            return padded(text.append('.'), snapshot ? 0 : own, 20).toString();
        };
    }

    /** Nothing here is sure to stay the same through a snapshot, so all snapshots have one position. */
    private static Position mongo(Getter time, Getter ord) {
        return (source, snapshot) -> {
            StringBuilder text = padded(new StringBuilder(), snapshot ? 0 : number(time.from(source)) / 1000, 10);
            return padded(text.append('.'), snapshot ? 0 : Math.max(0, number(ord.from(source))), 10)
                    .toString();
        };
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

    private static void hex(long number, byte[] text, int start) {
        WORDS.set(text, start, hex((int) (number >>> Integer.SIZE)));
        WORDS.set(text, start + Long.BYTES, hex((int) number));
    }

    /** Eight upper-case digits at once: each half-byte gets a byte, and 7 more if it is a letter. */
    private static long hex(int number) {
        long digits = Integer.toUnsignedLong(number);
        digits = (digits | digits << 16) & 0x0000FFFF0000FFFFL;
        digits = (digits | digits << 8) & 0x00FF00FF00FF00FFL;
        digits = (digits | digits << 4) & 0x0F0F0F0F0F0F0F0FL;
        long letters = ((digits + 0x0606060606060606L) >>> 4) & 0x0101010101010101L;
        return digits + 0x3030303030303030L + letters * 7;
    }

    private static StringBuilder padded(StringBuilder text, long number, int width) {
        String digits = Long.toUnsignedString(number);
        for (int i = digits.length(); i < width; i++) {
            text.append('0');
        }
        return text.append(digits);
    }
}

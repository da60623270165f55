package io.varve.cdc;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;

/**
 * Makes and compares the text of {@code __position}, which says where a change stands in the database's log.
 *
 * <p>A position is parts of a fixed width, joined by dots. The widths tell which database it comes from, and so which
 * of its parts can go backwards from one new change to the next:
 *
 * <ul>
 *   <li>Postgres: none. The rows of one {@code COPY} share a position.
 *   <li>MySQL and MariaDB: the row number, which starts again with each statement of a compressed transaction.
 *   <li>SQL Server: the change LSN, if the connector orders a transaction's changes by their command id.
 *   <li>Oracle: the change's own SCN, since several transactions can share one commit SCN.
 *   <li>MongoDB: the ordinal, which counts within the cluster's second and not within the wall clock's that stands
 *       before it. The wall clock itself can be a little out of order, or be set back.
 * </ul>
 */
public final class SourcePositions {
    /** Ends the position that all rows of one snapshot share. */
    public static final String SNAPSHOT = ":snapshot";

    /** Ends the position of a row that an incremental snapshot read. */
    public static final String INCREMENTAL = ":incremental";

    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    private static final int LSN_DIGITS = 16;
    public static final int POSTGRES_LENGTH = 2 * LSN_DIGITS + 1;
    private static final int INT_DIGITS = 10;
    private static final int BINLOG_OFFSET_DIGITS = 13;
    private static final int BINLOG_EVENT_LENGTH = INT_DIGITS + 1 + BINLOG_OFFSET_DIGITS;
    private static final int SCN_DIGITS = 20;
    private static final String ZEROS = "0".repeat(SCN_DIGITS);

    private enum Log {
        POSTGRES,
        BINLOG,
        SQL_SERVER,
        ORACLE,
        MONGODB,
        UNKNOWN
    }

    private SourcePositions() {}

    public static String postgres(long previousCommitLsn, long lsn) {
        byte[] text = new byte[POSTGRES_LENGTH];
        postgres(previousCommitLsn, lsn, text, 0);
        return new String(text, StandardCharsets.ISO_8859_1);
    }

    /** Puts the same position into an array, as {@link #POSTGRES_LENGTH} bytes of ASCII. */
    public static void postgres(long previousCommitLsn, long lsn, byte[] text, int start) {
        hex(previousCommitLsn, text, start);
        text[start + LSN_DIGITS] = '.';
        hex(lsn, text, start + LSN_DIGITS + 1);
    }

    public static String binlog(long fileNumber, long offset, long row) {
        StringBuilder text = padded(new StringBuilder(36), fileNumber, INT_DIGITS);
        padded(text.append('.'), offset, BINLOG_OFFSET_DIGITS);
        return padded(text.append('.'), row, INT_DIGITS).toString();
    }

    /** The connector sends these LSNs as hexadecimal text of one width. */
    public static String sqlServer(String commitLsn, String changeLsn, long serialNumber) {
        StringBuilder text = new StringBuilder(commitLsn).append('.').append(changeLsn);
        return padded(text.append('.'), serialNumber, INT_DIGITS).toString();
    }

    public static String oracle(long commitScn, long scn) {
        StringBuilder text = padded(new StringBuilder(), commitScn, SCN_DIGITS);
        return padded(text.append('.'), scn, SCN_DIGITS).toString();
    }

    public static String mongoDb(long second, long ordinal) {
        StringBuilder text = padded(new StringBuilder(), second, INT_DIGITS);
        return padded(text.append('.'), ordinal, INT_DIGITS).toString();
    }

    /** The position without the suffix of a snapshot's row. The methods below take positions in this form. */
    public static String withoutSuffix(String position) {
        return position.endsWith(SNAPSHOT) || position.endsWith(INCREMENTAL)
                ? position.substring(0, position.lastIndexOf(':'))
                : position;
    }

    /**
     * Compares two positions by the parts that cannot go backwards.
     *
     * @return zero if those parts are equal, or if the positions do not say which change was sent first
     */
    public static int compare(String one, String other) {
        Log log = logOf(one);
        if (log != logOf(other)) {
            return 0;
        }
        return switch (log) {
            case POSTGRES -> one.compareTo(other);
            case BINLOG ->
                compareStart(
                        one,
                        other,
                        lacksBinlogOffset(one) || lacksBinlogOffset(other) ? INT_DIGITS : BINLOG_EVENT_LENGTH);
            case SQL_SERVER -> compareStart(one, other, one.indexOf('.'));
            case ORACLE -> lacksCommitScn(one) && lacksCommitScn(other) ? 0 : compareStart(one, other, SCN_DIGITS);
            case MONGODB -> {
                // Changes on both sides of a second's end can be stamped out of order.
                long seconds = second(one) - second(other);
                yield Math.abs(seconds) > 1 ? Long.signum(seconds) : 0;
            }
            case UNKNOWN -> 0;
        };
    }

    /**
     * Text that sorts the changes of one row, which the database's locks keep apart. Where {@link #mayTie} holds,
     * several changes of a row can have the same rank.
     *
     * @param time the database's time of the change, in milliseconds
     */
    public static String rank(String position, long time) {
        return switch (logOf(position)) {
            case BINLOG -> position.substring(0, lacksBinlogOffset(position) ? INT_DIGITS : BINLOG_EVENT_LENGTH);
            case MONGODB -> mongoDb(second(position), time / 1000 == second(position) ? time % 1000 : 0);
            case POSTGRES, SQL_SERVER, ORACLE, UNKNOWN -> position;
        };
    }

    /** Whether only the order of delivery separates some changes of one row. */
    public static boolean mayTie(String position) {
        Log log = logOf(position);
        return log == Log.BINLOG || log == Log.MONGODB;
    }

    public static boolean isPostgres(String position) {
        return logOf(position) == Log.POSTGRES;
    }

    public static boolean isSqlServer(String position) {
        return logOf(position) == Log.SQL_SERVER;
    }

    public static boolean isMongoDb(String position) {
        return logOf(position) == Log.MONGODB;
    }

    /** Whether this is a binlog position that names only its file, as when MariaDB leaves an event's offset out. */
    public static boolean lacksBinlogOffset(String position) {
        return logOf(position) == Log.BINLOG
                && (position.charAt(BINLOG_EVENT_LENGTH) != '.'
                        || position.regionMatches(INT_DIGITS + 1, ZEROS, 0, BINLOG_OFFSET_DIGITS));
    }

    /** Where the connector sends no commit SCN, the change's own stands in for it. */
    private static boolean lacksCommitScn(String position) {
        return position.regionMatches(0, position, SCN_DIGITS + 1, SCN_DIGITS);
    }

    private static Log logOf(String position) {
        int first = position.indexOf('.');
        int last = position.lastIndexOf('.');
        int lastWidth = position.length() - last - 1;
        if (first == last) {
            return switch (first == lastWidth ? first : 0) {
                case LSN_DIGITS -> Log.POSTGRES;
                case SCN_DIGITS -> Log.ORACLE;
                case INT_DIGITS -> isNumber(position, INT_DIGITS) ? Log.MONGODB : Log.UNKNOWN;
                default -> Log.UNKNOWN;
            };
        } else if (position.lastIndexOf(':', first) >= 0) {
            return Log.SQL_SERVER;
        }
        // Binlog files are numbered from 1. Other connectors have a "file" and a "pos" that mean something else.
        return first == INT_DIGITS && last >= BINLOG_EVENT_LENGTH && !position.regionMatches(0, ZEROS, 0, INT_DIGITS)
                ? Log.BINLOG
                : Log.UNKNOWN;
    }

    private static boolean isNumber(String text, int length) {
        for (int i = 0; i < length; i++) {
            if (!Character.isDigit(text.charAt(i))) {
                return false;
            }
        }
        return true;
    }

    private static long second(String position) {
        return Long.parseLong(position, 0, INT_DIGITS, 10);
    }

    private static int compareStart(String one, String other, int length) {
        return one.regionMatches(0, other, 0, length) ? 0 : one.compareTo(other);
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

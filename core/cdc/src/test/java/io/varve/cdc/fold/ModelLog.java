package io.varve.cdc.fold;

import io.varve.cdc.SourcePositions;
import java.util.Locale;
import java.util.Random;

/** Gives changes the positions and times that a database's log and its Debezium connector would. */
final class ModelLog {
    enum Kind {
        POSTGRES,
        /** Compresses some transactions, and stamps each statement with the second in which it started. */
        MYSQL,
        /** Compresses some transactions, and stamps each with the time of its commit. */
        MYSQL_GTID,
        MARIADB,
        /** Leaves the offset out of row events. */
        MARIADB_WITHOUT_OFFSETS,
        SQL_SERVER,
        ORACLE,
        ORACLE_WITHOUT_COMMIT_SCN,
        MONGODB,
        UNKNOWN
    }

    /** @param group changes that a position does not order share this number */
    record Stamp(String position, long time, long group) {}

    private final Kind kind;
    private final Random random;
    private long clock = 1_798_000_000_000L;
    private long commit = 1000;
    private long own;
    private long file = 7;
    private long row;
    private long group;
    private long statementTime;
    private long lockTime;
    private long clusterSecond;
    private long ordinal;
    private boolean batched;
    private boolean alone;

    ModelLog(Kind kind, Random random) {
        this.kind = kind;
        this.random = random;
    }

    /** @param exclusive whether it locks the table, so that no other transaction overlaps it */
    void begin(boolean exclusive) {
        boolean overlaps = !exclusive && !alone;
        alone = exclusive;
        clock += random.nextInt(10) == 0 ? random.nextInt(4000) : random.nextInt(3) * random.nextInt(60);
        clock += kind == Kind.UNKNOWN || kind == Kind.POSTGRES ? 1 : 0;
        boolean sharesCommit = kind == Kind.ORACLE && overlaps && random.nextInt(3) == 0;
        if (!sharesCommit) {
            commit += 1000;
            group++;
        }
        // A transaction that commits later may have started writing earlier.
        own = commit - (overlaps ? 200 + random.nextInt(780) : 100) - (overlaps && isOracle() ? 1000 : 0);
        batched = random.nextBoolean();
        file += random.nextInt(20) == 0 ? 1 : 0;
        if (kind == Kind.MONGODB) {
            // The wall clock is read apart from the cluster's, and now and then it is set back.
            clock -= random.nextInt(40) == 0 ? random.nextInt(5000) : 0;
            long second = Math.max(clusterSecond, (clock + random.nextInt(40) - 20) / 1000);
            ordinal = second == clusterSecond ? ordinal + 1 + random.nextInt(200) : 1;
            clusterSecond = second;
        }
    }

    void statement() {
        row = 0;
        own += 10;
        boolean waited = kind == Kind.MYSQL || isOracle();
        lockTime = alone ? clock : lockTime;
        statementTime = waited ? Math.max(lockTime, clock - random.nextInt(2000)) : clock;
        boolean uncompressed = kind == Kind.MARIADB || (isMySql() && !batched);
        group += uncompressed || kind == Kind.POSTGRES ? 1 : 0;
    }

    /** @param bulk whether the rows of this statement are loaded at once, as by COPY */
    Stamp next(boolean bulk) {
        if ((kind == Kind.POSTGRES && !bulk) || kind == Kind.SQL_SERVER) {
            own++;
            group++;
        }
        long second = statementTime / 1000 * 1000;
        return switch (kind) {
            case POSTGRES -> stamp(SourcePositions.postgres(commit - 500, own), clock);
            case MYSQL -> stamp(SourcePositions.binlog(file, 100 * group, row++), second);
            case MYSQL_GTID -> stamp(SourcePositions.binlog(file, 100 * group, row++), clock);
            case MARIADB -> stamp(SourcePositions.binlog(file, 100 * group, row++), second);
            case MARIADB_WITHOUT_OFFSETS -> new Stamp(SourcePositions.binlog(file, 0, row++), second, file);
            case SQL_SERVER -> stamp(SourcePositions.sqlServer(lsn(commit), lsn(own), 1), clock);
            case ORACLE -> stamp(SourcePositions.oracle(commit, own), second);
            case ORACLE_WITHOUT_COMMIT_SCN -> stamp(SourcePositions.oracle(own, own), second);
            case MONGODB -> stamp(SourcePositions.mongoDb(clock / 1000, ordinal), clock);
            case UNKNOWN -> stamp(null, clock);
        };
    }

    /** Lets the clock pass every time that it has shown. */
    void pause() {
        clock += 60_000;
    }

    private Stamp stamp(String position, long time) {
        return new Stamp(position, time, group);
    }

    private boolean isMySql() {
        return kind == Kind.MYSQL || kind == Kind.MYSQL_GTID;
    }

    private boolean isOracle() {
        return kind == Kind.ORACLE || kind == Kind.ORACLE_WITHOUT_COMMIT_SCN;
    }

    private static String lsn(long number) {
        return String.format(Locale.ROOT, "00000027:%08x:0001", number);
    }
}

package io.varve.testkit;

import java.sql.SQLException;
import java.sql.Statement;
import java.util.Random;

/**
 * Seeded random changes to the Postgres table {@code documents}, whose bodies are mostly large enough to be kept out of
 * line. Each method returns how many change events it makes.
 */
public final class PostgresWorkload {
    /** How many keys there can be. */
    public static final int KEYS = 150;

    private final Statement sql;
    private final Random random;
    private boolean hasLabel;

    public PostgresWorkload(Statement sql, Random random) {
        this.sql = sql;
        this.random = random;
    }

    /** Creates the table, with half of the keys. */
    public long create() throws SQLException {
        sql.execute(
                "CREATE TABLE documents (id int PRIMARY KEY, revision int NOT NULL, price numeric(8, 2), body text)");
        sql.execute("ALTER TABLE documents ALTER body SET STORAGE EXTERNAL");
        return insert(0, KEYS / 2);
    }

    /** Adds the column {@code label}, which later changes set. It makes no event. */
    public void addLabel() throws SQLException {
        sql.execute("ALTER TABLE documents ADD COLUMN label text");
        hasLabel = true;
    }

    /** Runs one statement: an insert, a delete, an update of a few rows, or a key change. */
    public long change() throws SQLException {
        int id = random.nextInt(KEYS);
        int other = random.nextInt(KEYS);
        String some = " WHERE id BETWEEN " + id + " AND " + (id + random.nextInt(4));
        return switch (random.nextInt(8)) {
            case 0, 1 -> insert(id, id + 2);
            case 2 -> sql.executeUpdate("DELETE FROM documents WHERE id = " + id);
            case 3 -> sql.executeUpdate("UPDATE documents SET body = " + body() + some);
            case 4 -> sql.executeUpdate("UPDATE documents SET revision = revision + 1, price = price + 0.25" + some);
            case 5 -> hasLabel ? sql.executeUpdate("UPDATE documents SET label = 'label " + other + "'" + some) : 0;
            // A new key is a delete and a create.
            default ->
                2L
                        * sql.executeUpdate(
                                "UPDATE documents SET id = %d WHERE id = %d AND NOT EXISTS (SELECT FROM documents WHERE id = %1$d)"
                                        .formatted(other, id));
        };
    }

    /** Empties the table, and inserts a third of the keys. */
    public long truncate() throws SQLException {
        sql.execute("TRUNCATE documents");
        return 1 + insert(0, KEYS / 3);
    }

    private long insert(int first, int last) throws SQLException {
        return sql.executeUpdate("INSERT INTO documents (id, revision, price, body) SELECT id, 0, id * 1.5, " + body()
                + " FROM generate_series(" + first + ", " + last + ") AS id ON CONFLICT DO NOTHING");
    }

    private String body() {
        int kind = random.nextInt(10);
        return kind == 0 ? "NULL" : "repeat(md5(id || '/" + random.nextLong() + "'), " + (kind == 1 ? 1 : 100) + ")";
    }
}

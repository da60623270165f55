package io.varve.cli.demo;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Objects;

/** The application whose database the demo follows. */
final class Shop {
    /** Is told of each round of changes, once the database has committed them. */
    interface Watcher {
        void changed(String what) throws SQLException;
    }

    private final Connection database;
    private long changes;

    /** Makes the table, with its first orders. */
    Shop(Connection database) throws IOException, SQLException {
        this.database = database;
        try (InputStream script = Objects.requireNonNull(Shop.class.getResourceAsStream("shop.sql"))) {
            execute(new String(script.readAllBytes(), StandardCharsets.UTF_8));
        }
        insert(1, 1000);
    }

    /** How many rows have been inserted, updated or deleted. */
    long changes() {
        return changes;
    }

    /** Makes every kind of change, and says after each round what it did. */
    void makeChanges(Watcher watcher) throws SQLException {
        int inserted = insert(1001, 2000);
        int updated = change("UPDATE orders SET status = 'shipped' WHERE id % 2 = 0");
        watcher.changed("Inserted %d orders, and updated %d".formatted(inserted, updated));
        execute("ALTER TABLE orders ADD COLUMN coupon text");
        updated = change("UPDATE orders SET coupon = 'WINTER', total = total * 0.9 WHERE id % 7 = 0");
        watcher.changed("Added a column, and updated %d orders".formatted(updated));
        int deleted = change("DELETE FROM orders WHERE id % 11 = 0");
        watcher.changed("Deleted %d orders".formatted(deleted));
    }

    private int insert(int first, int last) throws SQLException {
        return change("INSERT INTO orders SELECT * FROM sample_orders(%d, %d)".formatted(first, last));
    }

    private int change(String sql) throws SQLException {
        int rows = execute(sql);
        changes += rows;
        return rows;
    }

    private int execute(String sql) throws SQLException {
        try (Statement statement = database.createStatement()) {
            return statement.executeUpdate(sql);
        }
    }
}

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

    /** Makes every kind of change, and says what it did. */
    String trade() throws SQLException {
        int inserted = insert(1001, 2000);
        int updated = change("UPDATE orders SET status = 'shipped' WHERE id % 2 = 0");
        execute("ALTER TABLE orders ADD COLUMN coupon text");
        updated += change("UPDATE orders SET coupon = 'WINTER', total = total * 0.9 WHERE id % 7 = 0");
        int deleted = change("DELETE FROM orders WHERE id % 11 = 0");
        return "Inserted %d orders, updated %d, deleted %d, and added a column".formatted(inserted, updated, deleted);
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

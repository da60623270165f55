package io.varve.benchmarks.harness;

import static io.varve.benchmarks.harness.Column.oneOf;
import static io.varve.benchmarks.harness.Column.text;
import static io.varve.benchmarks.harness.Column.whole;
import static org.apache.avro.Schema.Type.INT;
import static org.apache.avro.Schema.Type.LONG;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.avro.Schema;
import org.apache.avro.io.Encoder;

/** Seeded records of one kind. The first column of each is a unique {@code id}. */
public final class Workload {
    /** The time of the first record: 2026-12-25, midnight UTC. */
    private static final long START = 1_798_156_800_000L;

    private static final Column ID = whole("id", LONG, (row, random) -> 1_000_000_000L + row);
    private static final Column COUNTRY = text("country", oneOf("DE", "US", "FR", "BR", "IN", "JP", "GB", "NG"));

    private final List<Column> columns;
    private final boolean inEnvelopes;
    private final Encoding encoding;

    private Workload(List<Column> columns, boolean inEnvelopes) {
        this(columns, inEnvelopes, Encoding.AVRO);
    }

    private Workload(List<Column> columns, boolean inEnvelopes, Encoding encoding) {
        this.encoding = encoding;
        this.columns = columns;
        this.inEnvelopes = inEnvelopes;
    }

    /** Click events of ten columns. */
    public static Workload events() {
        return events(COUNTRY);
    }

    /** Click events whose column {@code shop} takes this many values at random, to partition by. */
    public static Workload directories(int count) {
        return events(text("shop", (row, random) -> "s" + random.nextInt(count)));
    }

    private static Workload events(Column place) {
        return new Workload(
                List.of(
                        ID,
                        whole("user_id", LONG, (row, random) -> random.nextInt(1_000_000)),
                        Column.timestamp("happened", (row, random) -> millis(row) + random.nextInt(500)),
                        text("kind", oneOf("view", "click", "scroll", "cart", "purchase")),
                        place,
                        text("url", (row, random) -> "/products/" + random.nextInt(5_000)),
                        text("session", (row, random) -> Long.toHexString(random.nextLong())),
                        whole("duration", INT, (row, random) -> random.nextInt(30_000))
                                .nullIn(20),
                        Column.fraction("amount", (row, random) -> random.nextInt(50_000))
                                .nullIn(75),
                        text("tags", oneOf("mobile", "new", "promo", "organic", "returning", "beta"))
                                .list(3)),
                false);
    }

    /** Changes to a Postgres table of twelve columns, as Debezium sends them, with its key. */
    public static Workload envelopes() {
        return new Workload(
                List.of(
                        ID,
                        whole("customer_id", LONG, (row, random) -> random.nextInt(1_000_000)),
                        text("status", oneOf("open", "paid", "packed", "shipped", "returned")),
                        Column.decimal("total", (row, random) -> random.nextInt(100_000)),
                        whole("items", INT, (row, random) -> 1 + random.nextInt(9)),
                        COUNTRY.nullIn(5),
                        text("email", (row, random) -> "u" + random.nextInt(1_000_000) + "@example.com")
                                .nullIn(10),
                        text("note", (row, random) -> "Leave it at door " + random.nextInt(300))
                                .nullIn(80),
                        Column.flag("gift"),
                        Column.debeziumTime("due", INT, "Date", (row, random) -> 20_812 + random.nextInt(30)),
                        Column.debeziumTime(
                                "created",
                                LONG,
                                "MicroTimestamp",
                                (row, random) -> millis(row) * 1000 - random.nextInt(1_000_000_000)),
                        Column.zonedTimestamp("updated", (row, random) -> millis(row) * 1000 + random.nextInt(1000))),
                true);
    }

    /** 200 columns: whole numbers, fractions, codes and free text in turn, each NULL in a tenth of the rows. */
    public static Workload wide() {
        List<Column> columns = new ArrayList<>(List.of(ID));
        while (columns.size() < 200) {
            int i = columns.size();
            String name = "c" + i;
            Column column = switch (i % 5) {
                case 0 -> whole(name, LONG, (row, random) -> random.nextLong(1L << (10 + i / 5)));
                case 1 -> whole(name, INT, (row, random) -> random.nextInt(10 * i));
                case 2 -> Column.fraction(name, (row, random) -> random.nextInt(1_000_000));
                case 3 -> text(name, (row, random) -> "code-" + random.nextInt(i));
                default -> text(name, (row, random) -> "note " + random.nextInt(1 << (4 + i / 8)));
            };
            columns.add(column.nullIn(10));
        }
        return new Workload(columns, false);
    }

    /** Records of about this many bytes of text, which compresses to about a tenth. */
    public static Workload bulky(int bytes) {
        Column.Texts body = (row, random) -> {
            StringBuilder text = new StringBuilder(bytes);
            while (text.length() < bytes) {
                text.append(Long.toHexString(random.nextLong())).append(" and so on,".repeat(30));
            }
            return text.substring(0, bytes);
        };
        return new Workload(List.of(ID, text("body", body)), false);
    }

    /** The same records in another encoding than Avro. */
    public Workload encodedAs(Encoding other) {
        return new Workload(columns, inEnvelopes, other);
    }

    public Encoding encoding() {
        return encoding;
    }

    /** The time of a record. */
    static long millis(long row) {
        return START + row * 3;
    }

    List<Column> columns() {
        return columns;
    }

    public boolean inEnvelopes() {
        return inEnvelopes;
    }

    /** The schema of the row, without its envelope. */
    public Schema schema() {
        return Column.record("Value", columns);
    }

    /** Writes a row as Avro binary, without its envelope, and adds it to {@code checksum}. */
    public void write(long row, SplittableRandom random, Encoder out, Checksum checksum) throws IOException {
        for (int i = 0; i < columns.size(); i++) {
            checksum.add(i, columns.get(i).writer().write(row, random, out));
        }
    }
}

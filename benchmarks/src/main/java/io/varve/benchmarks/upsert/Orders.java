package io.varve.benchmarks.upsert;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.varve.row.binary.AvroOutput;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.jspecify.annotations.Nullable;

/**
 * A database table of twelve columns with random UUID keys, and a stream of updates to random rows. A row follows from
 * its key's number and the number of its last update, so the table is known without being stored.
 */
final class Orders {
    static final int PARTITIONS = 4;

    static final Schema SCHEMA = SchemaBuilder.record("Value")
            .fields()
            .optionalString("id")
            .optionalLong("revision")
            .optionalLong("customer_id")
            .optionalString("status")
            .optionalLong("total_cents")
            .optionalInt("items")
            .optionalString("country")
            .optionalString("email")
            .optionalString("note")
            .optionalInt("due_day")
            .optionalLong("created_us")
            .optionalLong("updated_us")
            .endRecord();

    static final String COLUMNS =
            SCHEMA.getFields().stream().map(Schema.Field::name).collect(Collectors.joining(", "));

    private static final long LOW_BITS = 0xFFFFFFFFL;
    private static final long START_MICROS = 1_798_156_800_000_000L;
    private static final List<String> STATUSES = List.of("open", "paid", "packed", "shipped", "returned");
    private static final List<String> COUNTRIES = List.of("DE", "US", "FR", "BR", "IN", "JP", "GB", "NG");

    private final int[] revisions;
    private final SplittableRandom choice = new SplittableRandom(1);
    private int updates;

    Orders(int keys) {
        revisions = new int[keys];
    }

    int keys() {
        return revisions.length;
    }

    int updates() {
        return updates;
    }

    /** Updates a random row, and returns its key's number. */
    int update() {
        int key = choice.nextInt(revisions.length);
        revisions[key] = ++updates;
        return key;
    }

    static int partitionOf(int key) {
        return key % PARTITIONS;
    }

    static String id(int key) {
        SplittableRandom random = new SplittableRandom(key);
        return new UUID(random.nextLong(), random.nextLong()).toString();
    }

    /** The number of the key's last update; 0 if it has had none. */
    int revision(int key) {
        return revisions[key];
    }

    /** Appends a key's row, as it was at a revision, as Avro binary of {@link #SCHEMA}. */
    static void write(int key, int revision, AvroOutput out) {
        for (Object value : row(key, revision)) {
            out.writeLong(value == null ? 0 : 1);
            if (value instanceof String text) {
                out.writeString(text);
            } else if (value instanceof Number number) {
                out.writeLong(number.longValue());
            }
        }
    }

    private static @Nullable Object[] row(int key, int revision) {
        SplittableRandom random = new SplittableRandom(((long) revision << Integer.SIZE) | (~key & LOW_BITS));
        return new @Nullable Object[] {
            id(key),
            revision,
            random.nextInt(1_000_000),
            STATUSES.get(random.nextInt(STATUSES.size())),
            random.nextInt(100_000),
            1 + random.nextInt(9),
            random.nextInt(100) < 5 ? null : COUNTRIES.get(random.nextInt(COUNTRIES.size())),
            random.nextInt(100) < 10 ? null : "u" + random.nextInt(1_000_000) + "@example.com",
            random.nextInt(100) < 80 ? null : "Leave it at door " + random.nextInt(300),
            20_812 + random.nextInt(30),
            START_MICROS - random.nextInt(1_000_000_000),
            START_MICROS + revision * 100L + random.nextInt(100)
        };
    }

    /** A query that reads every value. It counts the rows, ties each key to its revision, and sums each column. */
    static String scan(String table) {
        List<String> sums = new ArrayList<>(List.of("count(*)", "sum(crc32(id) ^ revision)"));
        for (Schema.Field field : SCHEMA.getFields()) {
            boolean text = field.schema().getIndexNamed("string") != null;
            sums.add(text ? "sum(octet_length(" + field.name() + "))" : "sum(" + field.name() + " & " + LOW_BITS + ")");
        }
        return "SELECT " + String.join(", ", sums) + " FROM " + table;
    }

    /** What {@link #scan} must return for a table that is up to date. */
    String expectedScan() {
        long[] sums = IntStream.range(0, keys())
                .parallel()
                .collect(() -> new long[2 + SCHEMA.getFields().size()], this::addRow, Orders::addAll);
        return Arrays.stream(sums).mapToObj(Long::toString).collect(Collectors.joining(","));
    }

    private void addRow(long[] sums, int key) {
        @Nullable Object[] row = row(key, revisions[key]);
        CRC32 id = new CRC32();
        id.update(String.valueOf(row[0]).getBytes(US_ASCII));
        sums[0]++;
        sums[1] += id.getValue() ^ revisions[key];
        for (int i = 0; i < row.length; i++) {
            if (row[i] instanceof String text) {
                sums[2 + i] += text.length();
            } else if (row[i] instanceof Number number) {
                sums[2 + i] += number.longValue() & LOW_BITS;
            }
        }
    }

    private static void addAll(long[] sums, long[] more) {
        for (int i = 0; i < sums.length; i++) {
            sums[i] += more[i];
        }
    }
}

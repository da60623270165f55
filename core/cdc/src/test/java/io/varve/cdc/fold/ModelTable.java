package io.varve.cdc.fold;

import io.varve.cdc.fold.ModelLog.Kind;
import io.varve.cdc.fold.ModelLog.Stamp;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import org.bson.BsonDocument;
import org.bson.BsonInt32;
import org.bson.BsonValue;

/** A database's table of an id, a value and a large value or document. It logs its changes as the transform's rows. */
final class ModelTable {
    static final int KEYS = 6;

    /** @param id decides the Kafka partition; null if the record has no key */
    record Logged(ChangeEvent event, Integer id, long group) {}

    private record Row(int id, int value, String large) {
        byte[] bytes() {
            return TextRows.row("" + id, "" + value, large);
        }
    }

    final List<Logged> changes = new ArrayList<>();
    private final List<Row> rows = new ArrayList<>();
    private final Kind kind;
    private final boolean keyed;
    private final boolean truncates;
    private final Random random;
    private final ModelLog log;

    ModelTable(Kind kind, boolean keyed, boolean truncates, Random random) {
        this.kind = kind;
        this.keyed = keyed;
        this.truncates = truncates;
        this.random = random;
        log = new ModelLog(kind, random);
    }

    List<String> rows() {
        return rows.stream().map(row -> TextRows.text(row.bytes())).sorted().toList();
    }

    void transaction() {
        boolean truncate = truncates && random.nextInt(25) == 0;
        log.begin(truncate);
        if (truncate) {
            log.statement();
            rows.clear();
            add(Operation.TRUNCATE, log.next(false), null, null, false, null);
            return;
        }
        for (int statements = 1 + random.nextInt(3); statements > 0; statements--) {
            log.statement();
            boolean bulk = random.nextInt(4) == 0;
            for (int i = 1 + random.nextInt(3); i > 0; i--) {
                change(bulk);
            }
        }
    }

    /** After a quiet minute, gives every partition one more change, in a row of its own. */
    void closingTransaction() {
        log.pause();
        log.begin(false);
        log.statement();
        for (int id = KEYS; id < 2 * KEYS; id++) {
            insert(id, false);
        }
    }

    private void change(boolean bulk) {
        int id = random.nextInt(KEYS);
        Row old = find(id);
        if (old == null || (!keyed && (bulk || random.nextInt(3) == 0))) {
            insert(id, bulk);
            return;
        } else if (bulk) {
            return;
        }
        rows.remove(old);
        int choice = random.nextInt(10);
        int other = random.nextInt(KEYS);
        Stamp stamp = log.next(false);
        if (choice < 2) {
            add(Operation.DELETE, stamp, old, null, false, null);
        } else if (kind == Kind.MONGODB) {
            patch(old, stamp);
        } else {
            boolean moves = choice < 4 && other != id && find(other) == null;
            boolean keepsLarge = choice % 2 == 1;
            Row row = new Row(moves ? other : id, value(), keepsLarge ? old.large() : large());
            rows.add(row);
            boolean unsent = keepsLarge && keyed && kind == Kind.POSTGRES;
            if (keyed && moves) {
                add(Operation.DELETE, stamp, old, null, false, null);
                add(Operation.CREATE, stamp, row, old, unsent, null);
            } else {
                add(Operation.UPDATE, stamp, row, keyed ? null : old, unsent, null);
            }
        }
    }

    private void insert(int id, boolean bulk) {
        Row row = new Row(id, value(), kind == Kind.MONGODB ? "{}" : large());
        rows.add(row);
        add(Operation.CREATE, log.next(bulk), row, null, false, null);
    }

    /** A field is by turns absent, a number and an object, so a patch that is sent again may no longer fit. */
    private void patch(Row old, Stamp stamp) {
        BsonDocument document = BsonDocument.parse(old.large());
        String field = random.nextBoolean() ? "a" : "b";
        BsonInt32 number = new BsonInt32(value());
        String patch;
        if (document.isDocument(field) && random.nextBoolean()) {
            document.getDocument(field).put("n", number);
            patch = new BsonDocument("updatedFields", new BsonDocument(field + ".n", number)).toJson();
        } else if (document.containsKey(field) && random.nextInt(3) == 0) {
            document.remove(field);
            patch = "{\"removedFields\": [\"" + field + "\"]}";
        } else {
            BsonValue value = random.nextBoolean() ? number : new BsonDocument("n", number);
            document.put(field, value);
            patch = new BsonDocument("updatedFields", new BsonDocument(field, value)).toJson();
        }
        Row row = new Row(old.id(), old.value(), document.toJson());
        rows.add(row);
        add(Operation.UPDATE, stamp, row, null, true, patch);
    }

    private void add(Operation op, Stamp stamp, Row row, Row old, boolean largeUnsent, String patch) {
        BitSet unchanged = new BitSet();
        unchanged.set(TextRows.LARGE, largeUnsent);
        Row sent = largeUnsent ? new Row(row.id(), row.value(), "") : row;
        ChangeEvent event = new ChangeEvent(
                op,
                new Coordinates(0, 0, stamp.position(), stamp.time()),
                row == null ? RowKey.EMPTY : key(row),
                old == null ? null : key(old),
                unchanged,
                row == null || op == Operation.DELETE ? ChangeEvent.NO_ROW : sent.bytes(),
                patch);
        changes.add(new Logged(event, keyed && row != null ? (Integer) row.id() : null, stamp.group()));
    }

    private RowKey key(Row row) {
        return new RowKey(keyed ? new byte[] {(byte) row.id()} : row.bytes());
    }

    private Row find(int id) {
        return rows.stream().filter(row -> row.id() == id).findFirst().orElse(null);
    }

    /** With no key, few values, so that there are equal rows. */
    private int value() {
        return random.nextInt(keyed ? 1000 : 2);
    }

    private String large() {
        return "large" + value();
    }
}

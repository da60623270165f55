package io.varve.it;

import com.mongodb.client.ClientSession;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoCollection;
import com.mongodb.client.MongoDatabase;
import io.varve.embedded.Loopback;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.bson.BsonDocument;
import org.bson.json.JsonMode;
import org.bson.json.JsonWriterSettings;

/** A MongoDB replica set of one member, and random changes to its collection {@code app.orders}. */
final class MongoWorkload implements AutoCloseable {
    private static final int KEYS = 25;

    /** Each has the place for a random number. */
    private static final List<String> UPDATES = List.of(
            "{$set: {'ship.geo.lat': %d.5, at: {$date: 17000000%<d}}}",
            "{$inc: {revision: %d}}",
            "{$push: {tags: 'tag %d'}}",
            "{$set: {'tags.6': 'far %d'}}",
            "{$set: {'byYear.0': %d}}",
            "{$unset: {'ship.geo': '', 'tags.0': ''}, $set: {revision: %d}}");

    private final String address = Loopback.HOST + ":" + Loopback.freePort();
    private final Random random;
    private final InstalledProgram server;
    private final MongoClient client;
    private final MongoCollection<BsonDocument> orders;
    private long events;

    MongoWorkload(long seed) {
        random = new Random(seed);
        server = InstalledProgram.start(
                "mongodb/bin/mongod",
                "--dbpath=" + Rig.folder("mongodb"),
                "--bind_ip=" + Loopback.HOST,
                "--port=" + address.substring(address.indexOf(':') + 1),
                "--nounixsocket",
                "--replSet=rs0",
                "--wiredTigerCacheSizeGB=0.25");
        client =
                MongoClients.create("mongodb://" + address + "/?directConnection=true&serverSelectionTimeoutMS=180000");
        MongoDatabase admin = client.getDatabase("admin");
        admin.runCommand(json("{replSetInitiate: {_id: 'rs0', members: [{_id: 0, host: '%s'}]}}", address));
        server.awaitReady(() -> admin.runCommand(json("{hello: 1}")).getBoolean("isWritablePrimary"));
        orders = client.getDatabase("app").getCollection("orders", BsonDocument.class);
        for (int id = 0; id < KEYS; id += 2) {
            orders.insertOne(order(id));
            events++;
        }
    }

    /** Updates come with no document, so only their patches can give the right result. */
    Map<String, String> debeziumSettings() {
        return Map.of(
                "connector.class", "io.debezium.connector.mongodb.MongoDbConnector",
                "mongodb.connection.string", "mongodb://" + address + "/?replicaSet=rs0",
                "database.include.list", "app",
                "capture.mode", "change_streams");
    }

    /** The change events so far, counting a snapshot of the first documents. */
    long events() {
        return events;
    }

    /** Every other group of changes is a transaction, whose events share one position. */
    void runChanges(int groups) {
        try (ClientSession session = client.startSession()) {
            for (int group = 0; group < groups; group++) {
                if (group % 2 == 0) {
                    session.startTransaction();
                }
                int id = random.nextInt(KEYS);
                for (int i = 0; i < 4; i++) {
                    events += change(session, id);
                }
                if (session.hasActiveTransaction()) {
                    session.commitTransaction();
                }
            }
        }
    }

    List<String> documents() {
        JsonWriterSettings canonical =
                JsonWriterSettings.builder().outputMode(JsonMode.EXTENDED).build();
        return orders.find().map(document -> document.toJson(canonical)).into(new ArrayList<>());
    }

    private long change(ClientSession session, int id) {
        BsonDocument key = json("{_id: %d}", id);
        if (orders.countDocuments(session, key) == 0) {
            orders.insertOne(session, order(id));
            return 1;
        }
        return switch (random.nextInt(20)) {
            case 0 -> orders.deleteOne(session, key).getDeletedCount();
            case 1 -> orders.replaceOne(session, key, order(id)).getModifiedCount();
            case 2, 3, 4 ->
                orders.updateOne(session, key, List.of(json("{$set: {tags: {$slice: ['$tags', 2]}}}")))
                        .getModifiedCount();
            default -> {
                String update = UPDATES.get(random.nextInt(UPDATES.size()));
                yield orders.updateOne(session, key, json(update, random.nextInt(1, 10_000)))
                        .getModifiedCount();
            }
        };
    }

    /** MongoDB logs a pipeline's update as a difference only if that is smaller than the document. */
    private BsonDocument order(int id) {
        return json(
                "{_id: %d, revision: %d, big: {$numberLong: '7'}, tags: ['a', 'b', 'c'], byYear: {}, terms: '%s'}",
                id, random.nextInt(10_000), "Goods stay ours until paid for. ".repeat(8));
    }

    private static BsonDocument json(String template, Object... values) {
        return BsonDocument.parse(template.formatted(values));
    }

    @Override
    public void close() {
        try (server) {
            client.close();
        }
    }
}

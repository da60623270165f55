package io.varve.testkit;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.bson.BsonDocument;

/** Compares MongoDB documents by value and BSON type, whatever their Extended JSON mode and the order of fields. */
public final class MongoDocuments {
    private MongoDocuments() {}

    /** Returns one line for each document that only one side has. */
    public static List<String> differences(Collection<String> expected, Collection<String> actual) {
        List<BsonDocument> unmatched =
                new ArrayList<>(actual.stream().map(BsonDocument::parse).toList());
        List<String> faults = new ArrayList<>();
        for (String document : expected) {
            if (!unmatched.remove(BsonDocument.parse(document))) {
                faults.add("missing " + document);
            }
        }
        unmatched.forEach(document -> faults.add("unexpected " + document.toJson()));
        return faults;
    }
}

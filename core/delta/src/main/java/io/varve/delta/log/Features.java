package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.table.TableException;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Delta's table features: those that Varve turns on, and those that it can live with when another writer does. */
public final class Features {
    public static final String COLUMN_MAPPING = "columnMapping";
    public static final String TIMESTAMP_NTZ = "timestampNtz";
    public static final String TYPE_WIDENING = "typeWidening";

    public static final String DELETION_VECTORS = "deletionVectors";

    private static final String DOMAIN_METADATA = "domainMetadata";
    private static final String CHECKPOINT_PROTECTION = "checkpointProtection";

    private static final Set<String> READABLE = Set.of(
            COLUMN_MAPPING, TIMESTAMP_NTZ, TYPE_WIDENING, DELETION_VECTORS, "v2Checkpoint", "vacuumProtocolCheck");

    // Those from invariants on ask for SQL to be run on each row, so they are accepted only while nothing uses them.
    private static final Set<String> WRITABLE = Set.of(
            DOMAIN_METADATA,
            CHECKPOINT_PROTECTION,
            "appendOnly",
            "changeDataFeed",
            "inCommitTimestamp",
            "invariants",
            "checkConstraints",
            "generatedColumns",
            "identityColumns",
            "allowColumnDefaults");

    private static final List<String> COLUMN_RULES =
            List.of("delta.invariants", "delta.generationExpression", "delta.identity.start", "CURRENT_DEFAULT");

    /** From this writer version on, a protocol lists its features. */
    private static final int LISTS_FEATURES = 7;

    /** What each earlier writer version adds to the one before it, from version 3 on. */
    private static final List<List<String>> IMPLIED = List.of(
            List.of("checkConstraints"),
            List.of("changeDataFeed", "generatedColumns"),
            List.of(COLUMN_MAPPING),
            List.of("identityColumns"));

    private Features() {}

    /** The protocol that Delta itself gives a new table, which every reader and writer supports. */
    public static ObjectNode initial() {
        return DeltaJson.object().put("minReaderVersion", 1).put("minWriterVersion", 2);
    }

    /** The table's protocol, with some more features which readers need to know. */
    public static ObjectNode with(DeltaSnapshot head, Collection<String> needed) {
        ObjectNode protocol = head.protocol();
        Set<String> writers = writerFeatures(head);
        if (!writers.addAll(needed)) {
            return protocol;
        }
        Set<String> readers = new LinkedHashSet<>(DeltaJson.strings(protocol.path("readerFeatures")));
        if (writers.contains(COLUMN_MAPPING)) {
            readers.add(COLUMN_MAPPING);
        }
        readers.addAll(needed);
        ObjectNode raised = DeltaJson.object().put("minReaderVersion", 3).put("minWriterVersion", LISTS_FEATURES);
        raised.set("readerFeatures", DeltaJson.array(readers));
        return raised.set("writerFeatures", DeltaJson.array(writers));
    }

    /** Those that the protocol lists or implies. The two of version 2 count only if the table uses them. */
    private static Set<String> writerFeatures(DeltaSnapshot head) {
        Set<String> features =
                new LinkedHashSet<>(DeltaJson.strings(head.protocol().path("writerFeatures")));
        int version = head.protocol().path("minWriterVersion").asInt();
        if (version < LISTS_FEATURES) {
            if (head.isOn("delta.appendOnly")) {
                features.add("appendOnly");
            }
            if (head.metadata().path("schemaString").asText().contains("delta.invariants")) {
                features.add("invariants");
            }
            IMPLIED.subList(0, Math.max(0, version - 2)).forEach(features::addAll);
        }
        return features;
    }

    /** Spark adds this feature when it drops another. A writer that never cleans up the log meets all of its rules. */
    static boolean protectsCheckpoints(DeltaSnapshot head) {
        return DeltaJson.strings(head.protocol().path("writerFeatures")).contains(CHECKPOINT_PROTECTION);
    }

    static void checkReadable(DeltaSnapshot head, String url) {
        if (head.protocol().path("minReaderVersion").asInt() > 3) {
            throw tooNew(url, head);
        }
        for (String feature : DeltaJson.strings(head.protocol().path("readerFeatures"))) {
            if (!READABLE.contains(feature)) {
                throw unknown(url, feature);
            }
        }
    }

    public static void checkWritable(DeltaSnapshot head, String url) {
        List<String> features = DeltaJson.strings(head.protocol().path("writerFeatures"));
        if (head.protocol().path("minWriterVersion").asInt() > LISTS_FEATURES) {
            throw tooNew(url, head);
        } else if (head.hasDomain() && !features.contains(DOMAIN_METADATA)) {
            throw new TableException(url + " has the Delta protocol " + head.protocol() + ", but Varve needs writer"
                    + " version 7 with the domainMetadata feature, which holds its offsets. Write to another table.");
        }
        for (String feature : features) {
            if (!READABLE.contains(feature) && !WRITABLE.contains(feature)) {
                throw unknown(url, feature);
            }
        }
    }

    /** Refuses a table whose new rows would have to pass tests that Varve does not run. */
    public static void checkUnconstrained(DeltaSnapshot head, String url) {
        for (var property : head.metadata().path("configuration").properties()) {
            if (property.getKey().startsWith("delta.constraints.")) {
                throw constrained(url, property.getKey(), "ALTER TABLE ... DROP CONSTRAINT");
            }
        }
        checkColumns(head.schema(), url);
    }

    private static void checkColumns(JsonNode type, String url) {
        for (JsonNode field : type.path("fields")) {
            String column = " on column " + field.path("name").asText();
            if (!field.path("nullable").asBoolean(true)) {
                throw constrained(url, "NOT NULL" + column, "ALTER TABLE ... ALTER COLUMN ... DROP NOT NULL");
            }
            for (String rule : COLUMN_RULES) {
                if (field.path("metadata").has(rule)) {
                    throw constrained(url, rule + column, "ALTER TABLE ... ALTER COLUMN");
                }
            }
            checkColumns(field.path("type"), url);
        }
    }

    private static TableException tooNew(String url, DeltaSnapshot head) {
        return new TableException(url + " has a Delta protocol that is newer than this Varve: " + head.protocol()
                + ". Upgrade Varve, or write to another table.");
    }

    private static TableException unknown(String url, String feature) {
        return new TableException(url + " uses the Delta feature " + feature + ", which Varve does not support."
                + " Remove it with ALTER TABLE ... DROP FEATURE " + feature
                + " if Spark can drop it, and otherwise write to another table.");
    }

    private static TableException constrained(String url, String rule, String remedy) {
        return new TableException(url + " has " + rule + ", which Varve cannot enforce, so it adds no rows."
                + " Remove it with " + remedy + ".");
    }
}

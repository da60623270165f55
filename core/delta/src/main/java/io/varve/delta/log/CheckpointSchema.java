package io.varve.delta.log;

import io.varve.row.Columns;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.Schema.Field;

/** A checkpoint's row: a column for each kind of action, with the fields of every feature that Varve accepts. */
final class CheckpointSchema {
    static final Schema ROW = struct(
            "checkpoint",
            action(Action.TXN, text("appId"), number("version"), number("lastUpdated")),
            action(
                    Action.ADD,
                    text("path"),
                    textMap("partitionValues"),
                    number("size"),
                    number("modificationTime"),
                    simple("dataChange", Schema.Type.BOOLEAN),
                    textMap("tags"),
                    deletionVector("addVector"),
                    text("stats")),
            action(
                    Action.REMOVE,
                    text("path"),
                    number("deletionTimestamp"),
                    simple("dataChange", Schema.Type.BOOLEAN),
                    simple("extendedFileMetadata", Schema.Type.BOOLEAN),
                    textMap("partitionValues"),
                    number("size"),
                    deletionVector("removeVector")),
            action(
                    Action.METADATA,
                    text("id"),
                    text("name"),
                    text("description"),
                    field("format", struct("format", text("provider"), textMap("options"))),
                    text("schemaString"),
                    textList("partitionColumns"),
                    textMap("configuration"),
                    number("createdTime")),
            action(
                    Action.PROTOCOL,
                    simple("minReaderVersion", Schema.Type.INT),
                    simple("minWriterVersion", Schema.Type.INT),
                    textList("readerFeatures"),
                    textList("writerFeatures")),
            action(Action.DOMAIN, text("domain"), text("configuration"), simple("removed", Schema.Type.BOOLEAN)));

    private CheckpointSchema() {}

    private static Field deletionVector(String typeName) {
        return field(
                "deletionVector",
                struct(
                        typeName,
                        text("storageType"),
                        text("pathOrInlineDv"),
                        simple("offset", Schema.Type.INT),
                        simple("sizeInBytes", Schema.Type.INT),
                        number("cardinality")));
    }

    private static Field action(String kind, Field... fields) {
        return field(kind, struct(kind, fields));
    }

    private static Schema struct(String name, Field... fields) {
        return Schema.createRecord(name, null, null, false, List.of(fields));
    }

    private static Field text(String name) {
        return simple(name, Schema.Type.STRING);
    }

    private static Field number(String name) {
        return simple(name, Schema.Type.LONG);
    }

    private static Field textMap(String name) {
        return field(name, Schema.createMap(Columns.orNull(Schema.create(Schema.Type.STRING))));
    }

    private static Field textList(String name) {
        return field(name, Schema.createArray(Columns.orNull(Schema.create(Schema.Type.STRING))));
    }

    private static Field simple(String name, Schema.Type type) {
        return field(name, Schema.create(type));
    }

    private static Field field(String name, Schema type) {
        return new Field(name, Columns.orNull(type));
    }
}

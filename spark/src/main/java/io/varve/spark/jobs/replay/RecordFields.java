package io.varve.spark.jobs.replay;

import io.varve.cdc.KafkaColumns;
import io.varve.common.UserException;
import io.varve.registry.RegisteredSchema;
import io.varve.registry.RegistryClient;
import io.varve.registry.Subjects;
import io.varve.registry.config.RegistryConfig;
import io.varve.row.Columns;
import io.varve.spark.data.RecordSchemas;
import java.io.Serializable;
import java.util.HexFormat;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;

/**
 * Which fields of a row make a record's key and value, and what stands in front of each.
 *
 * @param key the positions of the key's fields; none if records have no key
 * @param keyPrefix the key's schema id in hexadecimal; empty if the key is text or bytes, sent as it is
 * @param wholeKey whether the key is the value of {@code __kafka_key}, rather than a record of several columns
 */
record RecordFields(
        String topic,
        int partitions,
        Schema row,
        List<Integer> key,
        String keyPrefix,
        boolean wholeKey,
        List<Integer> value,
        String valuePrefix,
        boolean tombstones,
        boolean newTimestamps)
        implements Serializable {

    /** Registers the schemas, or finds them if the settings forbid that. */
    static RecordFields register(Schema row, List<String> keyNames, Replay.Options options, int partitions) {
        RegistryConfig config = new RegistryConfig(options.registry());
        List<Schema.Field> value = RecordSchemas.fields(row, name -> !KafkaColumns.ALL.contains(name));
        Schema.Field whole = row.getField(KafkaColumns.KEY);
        List<Schema.Field> key = whole != null
                ? List.of(whole)
                : keyNames.stream()
                        .flatMap(name -> RecordSchemas.fields(row, name::equals).stream())
                        .toList();
        key = whole == null && key.size() < keyNames.size() ? List.of() : key;
        try (RegistryClient client = new RegistryClient(config)) {
            String keyPrefix = "";
            if (!key.isEmpty()) {
                Schema schema =
                        whole == null ? RecordSchemas.named(keyName(row), key) : Columns.withoutNull(whole.schema());
                boolean plain = schema.getType() == Schema.Type.STRING || schema.getType() == Schema.Type.BYTES;
                if (!plain || options.avroKeys()) {
                    keyPrefix = id(new Subjects(client, config, true), options.topic(), schema);
                }
            }
            Schema schema = Columns.isBare(row) ? value.get(0).schema() : RecordSchemas.with(row, value);
            String valuePrefix = id(new Subjects(client, config, false), options.topic(), schema);
            return new RecordFields(
                    options.topic(),
                    partitions,
                    row,
                    key.stream().map(Schema.Field::pos).toList(),
                    keyPrefix,
                    whole != null,
                    value.stream().map(Schema.Field::pos).toList(),
                    valuePrefix,
                    options.tombstones(),
                    options.newTimestamps());
        }
    }

    boolean hasKey() {
        return !key.isEmpty();
    }

    private static String keyName(Schema row) {
        return row.getNamespace() == null ? "Key" : row.getNamespace() + ".Key";
    }

    private static String id(Subjects subjects, String topic, Schema schema) {
        String subject = subjects.name(topic, schema);
        RegisteredSchema chosen = subjects.forWriting(subject, schema);
        if (SchemaNormalization.parsingFingerprint64(chosen.schema())
                != SchemaNormalization.parsingFingerprint64(schema)) {
            throw new UserException("Schema " + chosen.id() + " of " + subject + " is not the table's, and"
                    + " replay does not convert rows. Leave out use.latest.version and use.schema.id.");
        }
        return HexFormat.of().formatHex(chosen.id().toBytes());
    }
}

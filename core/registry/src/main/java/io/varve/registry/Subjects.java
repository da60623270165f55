package io.varve.registry;

import static io.varve.registry.RegistryException.Reason.BAD_SCHEMA;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import io.varve.row.AvroSchemas;
import java.util.OptionalInt;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.avro.SchemaCompatibility;
import org.jspecify.annotations.Nullable;

/** The subjects of keys, or of values: what they are called, and which of their schemas a record is written with. */
public final class Subjects {
    private final RegistryClient client;
    private final RegistryConfig config;
    private final SubjectStrategy strategy;
    private final String suffix;

    public Subjects(RegistryClient client, RegistryConfig config, boolean keys) {
        this.client = client;
        this.config = config;
        this.strategy = SubjectStrategy.of(config, keys ? RegistryOption.KEY_STRATEGY : RegistryOption.VALUE_STRATEGY);
        this.suffix = keys ? "-key" : "-value";
    }

    /** The subject, or null if the strategy needs a part that is not given. */
    public @Nullable String nameIfKnown(@Nullable String topic, @Nullable String recordName) {
        return switch (strategy) {
            case TOPIC -> topic == null ? null : topic + suffix;
            case RECORD -> recordName;
            case TOPIC_RECORD -> topic == null || recordName == null ? null : topic + "-" + recordName;
        };
    }

    public String name(String topic, Schema schema) {
        String name = nameIfKnown(topic, AvroSchemas.recordName(schema));
        if (name == null) {
            throw new RegistryException(
                    BAD_SCHEMA,
                    "the subject is named after the record type, but the schema is not a"
                            + " record; use TopicNameStrategy");
        }
        return name;
    }

    /** The version that a schema has under the topic's subject, if any. */
    public OptionalInt versionOf(String topic, RegisteredSchema schema) {
        String name = nameIfKnown(topic, AvroSchemas.recordName(schema.schema()));
        return name == null ? OptionalInt.empty() : client.versionOf(name, schema);
    }

    /** The schema to write data of the given schema with. As in Confluent's serializer, registering goes first. */
    public RegisteredSchema forWriting(String subject, Schema schema) {
        if (config.flag(RegistryOption.AUTO_REGISTER)) {
            return client.register(subject, schema);
        }
        int id = config.number(RegistryOption.USE_ID);
        if (id >= 0) {
            return checked(client.byId(SchemaId.of(id), subject), schema, RegistryOption.ID_STRICT);
        }
        if (config.flag(RegistryOption.USE_LATEST)) {
            return checked(client.latest(subject), schema, RegistryOption.LATEST_STRICT);
        }
        return client.lookUp(subject, schema);
    }

    private RegisteredSchema checked(RegisteredSchema chosen, Schema schema, RegistryOption strict) {
        if (config.flag(strict)) {
            var problems = SchemaCompatibility.checkReaderWriterCompatibility(chosen.schema(), schema)
                    .getResult()
                    .getIncompatibilities();
            if (!problems.isEmpty()) {
                throw new RegistryException(
                        BAD_SCHEMA,
                        "schema " + chosen.id() + " cannot read the data's own schema ("
                                + problems.stream()
                                        .map(p -> p.getType() + " at " + p.getLocation() + ": " + p.getMessage())
                                        .collect(Collectors.joining("; "))
                                + "). Set " + strict.key() + "=false to write the values that fit all the same");
            }
        }
        return chosen;
    }
}

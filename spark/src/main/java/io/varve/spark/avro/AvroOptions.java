package io.varve.spark.avro;

import io.varve.common.BoundedCache;
import io.varve.common.UserException;
import io.varve.registry.RegisteredSchema;
import io.varve.registry.RegistryClient;
import io.varve.registry.SchemaId;
import io.varve.registry.Subjects;
import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import io.varve.row.AvroSchemas;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.spark.sql.internal.SQLConf;
import org.jspecify.annotations.Nullable;

/** The options of one call. They travel to the executors, and never show in a plan, since they may hold passwords. */
record AvroOptions(Map<String, String> own, Map<String, String> registry) implements Serializable {
    static final String TOPIC = "topic";
    static final String IS_KEY = "is.key";
    static final String SUBJECT = "subject";
    static final String RECORD_NAME = "record.name";
    static final String SCHEMA = "schema";
    static final String SCHEMA_ID = "schema.id";
    static final String SCHEMA_VERSION = "schema.version";
    static final String WRITER_SCHEMA = "writer.schema";
    static final String FRAMING = "framing";
    static final String ON_ERROR = "on.error";

    private static final List<String> OWN = List.of(
            TOPIC, IS_KEY, SUBJECT, RECORD_NAME, SCHEMA, SCHEMA_ID, SCHEMA_VERSION, WRITER_SCHEMA, FRAMING, ON_ERROR);
    private static final String SESSION_PREFIX = "spark.varve.avro.";

    /** Spark retries a failed task itself, and someone is often waiting at the driver. */
    private static final String RETRIES_TIMEOUT_MS = "60000";

    /** One client, and so one cache of schemas, for all of a JVM's tasks. */
    private static final BoundedCache<Map<String, String>, RegistryClient> CLIENTS = new BoundedCache<>(32);

    /** The session's settings under {@code spark.varve.avro.} are the defaults. */
    static AvroOptions of(Map<String, String> given) {
        AvroOptions options = new AvroOptions(new HashMap<>(), new HashMap<>());
        options.put(RegistryOption.RETRIES_TIMEOUT.key(), RETRIES_TIMEOUT_MS);
        AvroFunctions.toJava(SQLConf.get().getAllConfs()).forEach((key, value) -> {
            if (key.startsWith(SESSION_PREFIX)) {
                options.put(key.substring(SESSION_PREFIX.length()), value);
            }
        });
        given.forEach(options::put);
        Set<String> unknown = new RegistryConfig(options.registry).unknownKeys();
        if (!unknown.isEmpty()) {
            throw new UserException(
                    "Unknown options " + unknown + ". The options are " + OWN + ", and the registry client's settings");
        }
        return options;
    }

    private void put(String key, String value) {
        String name = key.strip().toLowerCase(Locale.ROOT);
        (OWN.contains(name) ? own : registry).put(name, value.strip());
    }

    @Nullable
    String text(String key) {
        return own.get(key);
    }

    /** One of the given words; the first is the default. */
    String choice(String key, String... words) {
        String value = own.getOrDefault(key, words[0]).toLowerCase(Locale.ROOT);
        if (!List.of(words).contains(value)) {
            throw invalid(key, "'" + value + "' is not one of " + List.of(words));
        }
        return value;
    }

    /** Whether a schema id stands in front of each body. */
    boolean framed() {
        return choice(FRAMING, "confluent", "none").equals("confluent");
    }

    @Nullable
    Schema schema(String key) {
        String json = own.get(key);
        try {
            return json == null ? null : AvroSchemas.parser().parse(json.replaceFirst("^\uFEFF", ""));
        } catch (RuntimeException e) {
            throw invalid(key, "it is not an Avro schema in JSON: " + e.getMessage());
        }
    }

    @Nullable
    SchemaId id() {
        String id = own.get(SCHEMA_ID);
        return id == null ? null : SchemaId.of(number(SCHEMA_ID, id));
    }

    boolean hasRegistry() {
        return registry.containsKey(RegistryOption.URL.key());
    }

    RegistryClient client() {
        return CLIENTS.get(registry, settings -> new RegistryClient(new RegistryConfig(settings)));
    }

    Subjects subjects() {
        return new Subjects(
                client(),
                new RegistryConfig(registry),
                choice(IS_KEY, "false", "true").equals("true"));
    }

    /** The subject of a schema that is to be written. */
    String subject(Schema schema) {
        return required(subjectIfKnown(AvroSchemas.recordName(schema)));
    }

    /** The subject, if the options say enough to name it. */
    @Nullable
    String subjectIfKnown(@Nullable String recordName) {
        return own.containsKey(SUBJECT) ? own.get(SUBJECT) : subjects().nameIfKnown(own.get(TOPIC), recordName);
    }

    /** The registry's schema that the options point to: by id, by version, or else the subject's latest. */
    RegisteredSchema fetch() {
        String subject = subjectIfKnown(own.get(RECORD_NAME));
        SchemaId id = id();
        if (id != null) {
            return client().byId(id, subject);
        }
        String version = own.getOrDefault(SCHEMA_VERSION, "latest");
        return version.equalsIgnoreCase("latest")
                ? client().latest(required(subject))
                : client().version(required(subject), number(SCHEMA_VERSION, version));
    }

    private static String required(@Nullable String subject) {
        if (subject == null) {
            throw new UserException("The options name no subject. Set subject, or what the subject name"
                    + " strategy needs: topic, record.name or both");
        }
        return subject;
    }

    private static int number(String key, String value) {
        if (!value.matches("\\d{1,10}") || Long.parseLong(value) > Integer.MAX_VALUE) {
            throw invalid(key, "'" + value + "' is not a whole number from 0 to 2147483647");
        }
        return Integer.parseInt(value);
    }

    private static UserException invalid(String key, String cause) {
        return new UserException("Invalid option " + key + ": " + cause);
    }

    @Override
    public String toString() {
        return own.getOrDefault(SUBJECT, own.getOrDefault(TOPIC, "avro"));
    }
}

package io.varve.registry;

import static io.varve.registry.RegistryException.Reason.BAD_SCHEMA;
import static io.varve.registry.RegistryException.Reason.NOT_FOUND;
import static io.varve.registry.RegistryException.Reason.REFUSED;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.BoundedCache;
import io.varve.registry.RegisteredSchema.Reference;
import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import io.varve.registry.http.RestApi;
import io.varve.registry.http.RestApi.Call;
import io.varve.row.AvroSchemas;
import io.varve.row.binary.AvroInput;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.UUID;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Reads and registers Avro schemas. Thread-safe. Answers that cannot change are cached.
 *
 * <p>Each call waits out an outage for {@code retries.timeout.ms}, and fails with a {@link RegistryException}.
 */
public final class RegistryClient implements AutoCloseable {
    private final RestApi api;
    private final boolean normalize;
    private final BoundedCache<Call, JsonNode> answers;

    /** Checks the settings, and does not yet connect. */
    public RegistryClient(RegistryConfig config) {
        api = new RestApi(config);
        normalize = config.flag(RegistryOption.NORMALIZE);
        answers = new BoundedCache<>(config.number(RegistryOption.CACHE_SIZE));
    }

    /** The schema of an id. The subject, if known, picks the registry's context; the id need not be under it. */
    public RegisteredSchema byId(SchemaId id, @Nullable String subject) {
        String path = (id.isGuid() ? RestApi.GUID_PATH : "/schemas/ids/") + id;
        String hint = subject == null || id.isGuid() ? "" : subject;
        JsonNode answer;
        try {
            answer = cached(new Call(path + (hint.isEmpty() ? "" : "?subject=" + encode(hint)), null, "schema"));
        } catch (RegistryException e) {
            if (e.reason() != NOT_FOUND) {
                throw e;
            }
            // Ids are unique only within a context, so the second try stays in the subject's.
            if (!hint.equals(contextOf(hint))) {
                return byId(id, contextOf(hint));
            }
            throw new RegistryException(NOT_FOUND, "unknown schema id " + id + ": " + e.getMessage(), e);
        }
        return parse(id, hint, answer);
    }

    /** The subject's newest schema, asked for anew each time. */
    public RegisteredSchema latest(String subject) {
        JsonNode answer = api.call(new Call(subjectPath(subject) + "/versions/latest", null, "schema"));
        return parse(SchemaId.of(answer.path("id").asInt()), subject, answer);
    }

    public RegisteredSchema version(String subject, int version) {
        JsonNode answer = versionAnswer(subject, version);
        return parse(SchemaId.of(answer.path("id").asInt()), subject, answer);
    }

    /** Adds the schema to the subject, unless it is there already. */
    public RegisteredSchema register(String subject, Schema schema) {
        return post(subjectPath(subject) + "/versions", schema);
    }

    /** Finds the schema under the subject. */
    public RegisteredSchema lookUp(String subject, Schema schema) {
        return post(subjectPath(subject), schema);
    }

    /** The schema's version under the subject; none if it is not there, or if this client may not ask. */
    public OptionalInt versionOf(String subject, RegisteredSchema schema) {
        String path = subjectPath(subject) + "?deleted=true";
        try {
            return OptionalInt.of(cached(new Call(path, request(schema.text(), schema.references()), "version"))
                    .path("version")
                    .asInt());
        } catch (RegistryException e) {
            if (e.isBadRecord() || e.reason() == REFUSED) {
                return OptionalInt.empty();
            }
            throw e;
        }
    }

    /** Ends the calls that other threads are waiting in. Cached answers are still given. */
    @Override
    public void close() {
        api.close();
    }

    private RegisteredSchema post(String path, Schema schema) {
        String text = schema.toString();
        JsonNode answer = cached(new Call(path + "?normalize=" + normalize, request(text, List.of()), "id"));
        return new RegisteredSchema(SchemaId.of(answer.path("id").asInt()), guid(answer), schema, text, List.of());
    }

    private JsonNode versionAnswer(String subject, int version) {
        return cached(new Call(subjectPath(subject) + "/versions/" + version + "?deleted=true", null, "schema"));
    }

    private JsonNode cached(Call call) {
        return answers.get(call, api::call);
    }

    private RegisteredSchema parse(SchemaId id, String subject, JsonNode answer) {
        Schema schema = parse("schema " + id, subject, answer, AvroSchemas.parser(), new HashSet<>(), 0);
        return new RegisteredSchema(
                id, guid(answer), schema, answer.path("schema").asText(), references(answer));
    }

    /**
     * Parses what the schema refers to first. As in Confluent's client, the first definition of a name wins, and a
     * reference that names no context is in its parent's.
     *
     * @param subject what the registry was asked for; it may answer from another context, and then says so
     */
    private Schema parse(
            String what, String subject, JsonNode answer, Schema.Parser parser, Set<String> defined, int depth) {
        String type = answer.path("schemaType").asText("AVRO");
        if (!type.equalsIgnoreCase("AVRO")) {
            throw new RegistryException(BAD_SCHEMA, what + " is " + type + ", not Avro");
        }
        if (depth > AvroInput.MAX_DEPTH) {
            throw new RegistryException(BAD_SCHEMA, "references go more than " + AvroInput.MAX_DEPTH + " levels deep");
        }
        String context = contextOf(answer.path("subject").asText(""));
        context = context.isEmpty() ? contextOf(subject) : context;
        for (Reference reference : references(answer)) {
            if (defined.add(reference.name())) {
                String qualified = (contextOf(reference.subject()).isEmpty() ? context : "") + reference.subject();
                JsonNode referred = versionAnswer(qualified, reference.version());
                parse("the reference " + reference.name(), qualified, referred, parser, defined, depth + 1);
            }
        }
        try {
            return parser.parse(answer.path("schema").asText());
        } catch (RuntimeException e) {
            throw new RegistryException(BAD_SCHEMA, what + " is not valid Avro: " + e.getMessage(), e);
        }
    }

    /** The {@code :.NAME:} that a subject starts with; empty if it names no context. */
    private static String contextOf(String subject) {
        return subject.startsWith(":.") ? subject.substring(0, subject.indexOf(':', 1) + 1) : "";
    }

    private static List<Reference> references(JsonNode answer) {
        List<Reference> references = new ArrayList<>();
        for (JsonNode reference : answer.path("references")) {
            references.add(new Reference(
                    reference.path("name").asText(),
                    reference.path("subject").asText(),
                    reference.path("version").asInt()));
        }
        return List.copyOf(references);
    }

    private static @Nullable SchemaId guid(JsonNode answer) {
        try {
            return SchemaId.of(UUID.fromString(answer.path("guid").asText()));
        } catch (IllegalArgumentException none) {
            return null;
        }
    }

    private static String request(String text, List<Reference> references) {
        ObjectNode request = JsonNodeFactory.instance.objectNode().put("schema", text);
        if (!references.isEmpty()) {
            ArrayNode list = request.putArray("references");
            for (Reference reference : references) {
                list.addObject()
                        .put("name", reference.name())
                        .put("subject", reference.subject())
                        .put("version", reference.version());
            }
        }
        return request.toString();
    }

    private static String subjectPath(String subject) {
        return "/subjects/" + encode(subject);
    }

    private static String encode(String subject) {
        return URLEncoder.encode(subject, StandardCharsets.UTF_8).replace("+", "%20");
    }
}

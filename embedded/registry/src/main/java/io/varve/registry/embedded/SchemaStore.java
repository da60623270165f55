package io.varve.registry.embedded;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;

/** The embedded registry's schemas and subjects. Requests and answers are the REST API's JSON. */
final class SchemaStore {
    private final List<ObjectNode> schemas = new ArrayList<>();
    private final Map<String, Integer> idsByGuid = new HashMap<>();
    private final Map<String, List<Integer>> subjects = new TreeMap<>();

    /** An error of the REST API. The first three digits of its code are the HTTP status. */
    static final class ApiError extends RuntimeException {
        final int code;

        ApiError(int code, String message) {
            super(message);
            this.code = code;
        }
    }

    synchronized ObjectNode register(String subject, JsonNode request) {
        String guid = guid(request);
        int id = idsByGuid.computeIfAbsent(guid, unused -> {
            ObjectNode schema = JsonNodeFactory.instance.objectNode();
            schema.put("id", schemas.size() + 1).put("guid", guid);
            for (String member : List.of("schema", "schemaType", "references")) {
                if (request.hasNonNull(member)) {
                    schema.set(member, request.get(member));
                }
            }
            schemas.add(schema);
            return schemas.size();
        });
        List<Integer> versions = subjects.computeIfAbsent(subject, unused -> new ArrayList<>());
        if (!versions.contains(id)) {
            versions.add(id);
        }
        return version(subject, versions.indexOf(id) + 1);
    }

    synchronized ObjectNode lookUp(String subject, JsonNode request) {
        int index = ids(subject).indexOf(idsByGuid.getOrDefault(guid(request), 0));
        if (index < 0) {
            throw new ApiError(40403, "Schema not found");
        }
        return version(subject, index + 1);
    }

    synchronized ObjectNode byId(int id) {
        if (id < 1 || id > schemas.size()) {
            throw new ApiError(40403, "Schema not found");
        }
        return schemas.get(id - 1).deepCopy();
    }

    synchronized ObjectNode byGuid(String guid) {
        return byId(idsByGuid.getOrDefault(guid, 0));
    }

    /** Version -1 is the latest. */
    synchronized ObjectNode version(String subject, int version) {
        List<Integer> ids = ids(subject);
        int number = version == -1 ? ids.size() : version;
        if (number < 1 || number > ids.size()) {
            throw new ApiError(40402, "Version " + version + " not found");
        }
        return byId(ids.get(number - 1)).put("subject", subject).put("version", number);
    }

    synchronized int versionCount(String subject) {
        return ids(subject).size();
    }

    synchronized List<String> subjects() {
        return List.copyOf(subjects.keySet());
    }

    private List<Integer> ids(String subject) {
        List<Integer> ids = subjects.get(subject);
        if (ids == null) {
            throw new ApiError(40401, "Subject '" + subject + "' not found");
        }
        return ids;
    }

    /** Equal schemas get one GUID, however their text is spaced. */
    private String guid(JsonNode request) {
        boolean avro = request.path("schemaType").asText("AVRO").equals("AVRO");
        try {
            String text = avro
                    ? parse(
                                    request,
                                    new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false),
                                    new HashSet<>())
                            .toString()
                    : request.path("schema").asText();
            int references = request.path("references").size();
            return UUID.nameUUIDFromBytes((text + references).getBytes(StandardCharsets.UTF_8))
                    .toString();
        } catch (RuntimeException e) {
            throw new ApiError(42201, "Invalid schema: " + e.getMessage());
        }
    }

    private Schema parse(JsonNode schema, Schema.Parser parser, Set<String> defined) {
        for (JsonNode reference : schema.path("references")) {
            if (defined.add(reference.path("name").asText())) {
                String subject = reference.path("subject").asText();
                parse(version(subject, reference.path("version").asInt()), parser, defined);
            }
        }
        return parser.parse(schema.path("schema").asText());
    }
}

package io.varve.smt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.cdc.mongo.DocumentPatch;
import io.varve.smt.envelope.FieldReader;
import io.varve.testkit.CapturedRecords;
import io.varve.testkit.Captures;
import io.varve.testkit.MongoDocuments;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MongoEventsTest {
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void partialUpdatesGiveTheDatabasesDocuments(boolean schemas) {
        String scenario = "mongo-partial-updates";
        List<String> ambiguous = new ArrayList<>();
        Map<String, String> documents = fold(records(scenario, schemas), ambiguous);

        assertThat(ambiguous).singleElement().asString().contains("a.b");
        List<String> expected = Captures.finalState(scenario).get("orders").stream()
                .map(document -> document.replace("{\"$numberLong\": \"1250\"}", "1250"))
                .toList();
        assertThat(MongoDocuments.differences(expected, documents.values())).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void fullUpdatesGiveTheDatabasesDocuments(boolean schemas) {
        String scenario = "mongo-full-updates";
        List<String> ambiguous = new ArrayList<>();
        Map<String, String> documents = fold(records(scenario, schemas), ambiguous);

        assertThat(ambiguous).isEmpty();
        List<String> expected = Captures.finalState(scenario).values().stream()
                .flatMap(List::stream)
                .toList();
        assertThat(MongoDocuments.differences(expected, documents.values())).isEmpty();
    }

    @Test
    void whatAPatchLeavesAloneKeepsItsText() {
        assertThat(records("mongo-full-updates", true).stream()
                        .map(MongoEventsTest::row)
                        .filter(Objects::nonNull)
                        .map(row -> (String) row.get("document"))
                        .filter(Objects::nonNull))
                .isNotEmpty()
                .allSatisfy(document -> assertThat(patched(document, "{}")).isEqualTo(document));
    }

    @Test
    void anUpdateKeepsItsPatchBesideTheLookedUpDocument() {
        Map<?, ?> row = row(records("mongo-full-updates", true).get(13));

        assertThat(row.get("document")).isNotNull();
        assertThat(row.get("__unchanged")).isEqualTo(List.of());
        assertThat(row.get("__patch"))
                .isEqualTo("{\"updatedFields\":{},\"removedFields\":[\"note\"],\"truncatedArrays\":[]}");
    }

    @Test
    void theOplogEntryOfAnOldDebeziumIsKeptAndApplied() {
        Map<?, ?> row = row(event("patch", "{\"$v\": 1,\"$set\": {\"n\": 2}}"));

        assertThat(row.get("__unchanged")).isEqualTo(List.of("document"));
        assertThat(patched("{\"n\": 1}", (String) row.get("__patch"))).isEqualTo("{\"n\": 2}");
    }

    @Test
    void anUnknownPartOfTheDescriptionIsKept() {
        assertThat((String) row(event("updateDescription", Map.of("movedFields", List.of("a"))))
                        .get("__patch"))
                .contains("\"movedFields\":[\"a\"]");
    }

    @Test
    void anAfterThatIsNeitherColumnsNorADocumentIsRefused() {
        assertThatThrownBy(() -> row(event("after", List.of(1))))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll("topic t", "neither");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aKeyThatCameAsTextStillNamesTheDocument(boolean schemas) {
        SinkRecord update = records("mongo-partial-updates", schemas).get(3);
        SinkRecord record = new SinkRecord("t", 0, null, "Struct{id=1}", update.valueSchema(), update.value(), 0);

        assertThat(row(record).get("id")).isEqualTo("Struct{id=1}");
    }

    private static SinkRecord event(String field, Object value) {
        Map<String, Object> envelope = Map.of("op", "u", "source", Map.of("ord", 1L), field, value);
        return new SinkRecord("t", 0, null, Map.of("id", "1"), null, envelope, 0);
    }

    private static List<SinkRecord> records(String scenario, boolean schemas) {
        return schemas ? CapturedRecords.typed(scenario) : CapturedRecords.schemaless(scenario);
    }

    private static Map<String, String> fold(List<SinkRecord> records, List<String> ambiguous) {
        Map<String, String> documents = new HashMap<>();
        for (SinkRecord record : records) {
            Map<?, ?> row = row(record);
            if (row == null) {
                continue;
            }
            String key = record.topic() + row.get("id");
            if (row.get("__deleted").equals(true)) {
                documents.remove(key);
            } else if (row.get("__unchanged").equals(List.of("document"))) {
                String patch = (String) row.get("__patch");
                DocumentPatch.Result result = DocumentPatch.applyAll(documents.get(key), List.of(patch));
                documents.put(key, result.document());
                if (result.ambiguous()) {
                    ambiguous.add(patch);
                }
            } else {
                documents.put(key, (String) row.get("document"));
            }
        }
        return documents;
    }

    private static Map<?, ?> row(SinkRecord record) {
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            SinkRecord out = unwrap.apply(record);
            if (out != null && out.value() instanceof Struct struct) {
                struct.validate();
            }
            return out == null ? null : FieldReader.readAll(out.value());
        }
    }

    private static String patched(String document, String patch) {
        return DocumentPatch.applyAll(document, List.of(patch)).document();
    }
}

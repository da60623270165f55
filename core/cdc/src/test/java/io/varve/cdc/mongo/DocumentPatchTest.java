package io.varve.cdc.mongo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.bson.BsonDocument;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The transform's tests apply the patches that Debezium really sent. These are the cases that it did not. */
class DocumentPatchTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {a: [1]}           | {updatedFields: {'a.3': 4, 'a.1': 2}}                | {a: [1, 2, null, 4]}
            {a: {}}            | {updatedFields: {'a.0': 1}}                          | {a: {'0': 1}}
            {a: [[1], [2]]}    | {updatedFields: {'a.1.0': 3}}                        | {a: [[1], [3]]}
            {'a.b': 1, a: 5}   | {updatedFields: {'a.b': 2}}                          | {'a.b': 2, a: 5}
            {'a.b': {c: 1}}    | {updatedFields: {'a.b.d': 2}}                        | {'a.b': {c: 1, d: 2}}
            {'': {'': 1}}      | {updatedFields: {'.': 2}}                            | {'': {'': 2}}
            {'a.b': 1, a: {}}  | {removedFields: ['a.b', 'gone.x']}                   | {a: {}}
            {a: [1, 2]}        | {removedFields: ['a.0']}                             | {a: [null, 2]}
            {a: [1, 2, 3]}     | {updatedFields: {'a.2': 9}, truncatedArrays: [{field: 'a', size: 1}]} | {a: [1, null, 9]}
            {a: 1, b: 2}       | {oplog: {$v: 1, $set: {'c.d.e': 3}, $unset: {a: true}}} | {b: 2, c: {d: {e: 3}}}
            {_id: 1, a: 1}     | {oplog: {_id: 1, b: 2}}                              | {_id: 1, b: 2}
            """)
    void applies(String document, String patch, String expected) {
        assertThat(BsonDocument.parse(patched(document, patch))).isEqualTo(BsonDocument.parse(expected));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {hosts: {}}           | {updatedFields: {'hosts.a.org': 2}}         | no object or array
            {a: 1}                | {updatedFields: {'a.b': 2}}                 | no object or array
            {a: []}               | {updatedFields: {'a.b': 2}}                 | no object or array
            {a: []}               | {updatedFields: {'a.999999999': 2}}         | past the end
            {a: 1}                | {truncatedArrays: [{field: 'a', size: 0}]}  | no such array
            {a: 1}                | {movedFields: []}                           | unknown part 'movedFields'
            {a: 1}                | {oplog: {$v: 2, diff: {u: {a: 2}}}}         | unknown part 'diff'
            {a: 1}                | {removedFields: [1]}                        | malformed
            {a: 1}                | secret                                      | the patch is not
            {a: {$oid: 'secret'}} | {}                                          | the document is not
            """)
    void refuses(String document, String patch, String cause) {
        assertThatThrownBy(() -> patched(document, patch))
                .isInstanceOf(PatchException.class)
                .hasMessageContainingAll(cause, "capture.mode")
                .hasMessageNotContaining("secret");
    }

    @Test
    void updatesReplayedOverTheirOwnResultEndInIt() {
        String last = "{\"a\": 5,\"list\": [1]}";
        List<String> patches = List.of(
                "{updatedFields: {'a.b': 1}, truncatedArrays: [{field: 'list', size: 3}]}",
                "{updatedFields: {'list.2.x': 7}}",
                "{updatedFields: {a: 5}, truncatedArrays: [{field: 'list', size: 1}]}");

        assertThat(DocumentPatch.applyAll(last, patches)).isEqualTo(new DocumentPatch.Result(last, false));
        assertThatThrownBy(() -> DocumentPatch.applyAll(last, patches.subList(0, 2)))
                .hasMessageContaining("it sets 'a.b'");
    }

    @Test
    void anAmbiguousResultSaysSo() {
        assertThat(DocumentPatch.applyAll("{'a.b': 1, a: {b: 1}}", List.of("{updatedFields: {'a.b': 2}}")))
                .isEqualTo(new DocumentPatch.Result("{\"a.b\": 2,\"a\": {\"b\": 1}}", true));
        assertThat(DocumentPatch.applyAll("{'a.b': 1, a: {}}", List.of("{updatedFields: {'a.b': 2}}"))
                        .ambiguous())
                .isTrue();
        assertThat(DocumentPatch.applyAll("{'a.b': 1, a: {b: 1}}", List.of("{removedFields: ['a.b']}"))
                        .ambiguous())
                .isTrue();
    }

    @Test
    void relaxedValuesComeOutInTheLegacyFormOfAfter() {
        String patch = """
                {"updatedFields": {"at": {"$date": "2024-02-29T13:14:15.123Z"}, "big": 9007199254740993, "d": 3.0,
                 "nan": {"$numberDouble": "NaN"}, "bin": {"$binary": {"base64": "AP8=", "subType": "00"}}}}""";

        assertThat(patched("{}", patch)).isEqualTo("""
                {"at": {"$date": 1709212455123},"big": {"$numberLong": "9007199254740993"},"d": 3.0,"nan": NaN,\
                "bin": {"$binary": "AP8=","$type": "00"}}""");
    }

    private static String patched(String document, String patch) {
        return DocumentPatch.applyAll(document, List.of(patch)).document();
    }
}

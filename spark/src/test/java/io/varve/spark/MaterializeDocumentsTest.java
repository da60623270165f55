package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** MongoDB documents whose fields have columns of their own. */
class MaterializeDocumentsTest {
    private static final Schema TEXT = Schema.create(Schema.Type.STRING);
    private static final Schema LONG = Schema.create(Schema.Type.LONG);

    @TempDir
    Path dir;

    @Test
    void aPartialUpdateChangesItsColumnsAndLeavesTheOthers() {
        ChangeTopic topic = new ChangeTopic(TestTable.create(dir.resolve("changes"), "parquet", ""), 1, true);
        topic.replaceColumns(Map.of("id", TEXT, "name", TEXT, "n", LONG, "__document", TEXT, "__patch", TEXT));
        topic.send(Map.of("__op", "c", "id", "1", "name", "anvil", "n", 1L, "__document", "{name: 'anvil', n: 1}"));
        materialize(topic).succeeded();
        topic.send(Map.of(
                "__op", "u", "id", "1", "__unchanged", List.of("__document"), "__patch", "{updatedFields: {n: 2}}"));
        materialize(topic).succeeded();

        assertThat(current("* EXCLUDE (__document)")).containsExactly("1|2|anvil");
        assertThat(materialize(topic, "--exclude", "__document").failedWith(2)).contains("partial updates");
    }

    @Test
    void rowsOfDebeziumsOwnTransformAreKeyedByTheirId() {
        TestTable table = TestTable.create(dir.resolve("changes"), "parquet", "");
        ChangeTopic topic = new ChangeTopic(table, 1, true, "__op", "__position", "__unchanged", "__old_key");
        topic.replaceColumns(Map.of("_id", TEXT, "n", LONG));
        topic.send(Map.of("_id", "a", "n", 1L, "__deleted", false));
        topic.send(Map.of("_id", "b", "n", 2L, "__deleted", false));
        topic.send(Map.of("_id", "a", "n", 3L, "__deleted", false));
        topic.send(Map.of("_id", "b", "__deleted", true));
        materialize(topic).succeeded();

        assertThat(current("*")).containsExactly("a|3");
        topic.send(Map.of("__deleted", true));
        assertThat(materialize(topic).failedWith(1)).contains("rewrite-with-id=true");
    }

    private Run materialize(ChangeTopic topic, String... options) {
        topic.landAll();
        String[] arguments = new String[options.length + 1];
        arguments[0] = dir.resolve("current").toString();
        System.arraycopy(options, 0, arguments, 1, options.length);
        return topic.table.run("materialize", arguments);
    }

    private List<String> current(String columns) {
        return TestTable.duck("SELECT " + columns + " FROM '" + dir.resolve("current") + "/*.parquet'");
    }
}

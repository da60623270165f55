package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.table.layout.DirectoryNames;
import io.varve.table.layout.Partitioning;
import io.varve.table.store.Store;
import io.varve.table.store.Stores;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DirectoryNamesTest {
    @Test
    void sparkReadsEveryValueBackFromItsDirectory(@TempDir Path table) {
        List<String> values = new ArrayList<>(Arrays.asList(
                null, "NULL", DirectoryNames.NULL, ".", "..", "_x", ".x", "a/b", "a=b", "%41", "100%", " a b ", "a+b", "a\nb",
                "*?[x]{y}", "a\\b", "c:d#e'f\"", "x._COPYING_", "x.json"));
        // Hadoop's local file system cannot list other names in a POSIX locale.
        if ("UTF-8".equals(System.getProperty("sun.jnu.encoding"))) {
            values.add("größe 😀");
        }
        Partitioning partitioning = Partitioning.parse("_v", "UTC");
        try (Store store = Stores.open(table.toString(), Map.of())) {
            for (int i = 0; i < values.size(); i++) {
                String value = values.get(i);
                store.create(
                        partitioning.directory(source -> value) + "/rows.json",
                        ("{\"i\":" + i + "}\n").getBytes(StandardCharsets.UTF_8));
            }
        }
        List<Row> rows = LocalSpark.session().read().schema("i int").json(table.toString()).orderBy("i").collectAsList();
        assertThat(rows).extracting(row -> row.<String>getAs("_v")).isEqualTo(values);
    }
}

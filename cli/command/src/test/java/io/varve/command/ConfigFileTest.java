package io.varve.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.common.UserException;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigFileTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{\"name\": \"café\",\n\"tasks.max\": 2, \"s3.path.style\": true}",
                "\n{\"name\": \"café\", \"config\": {\"tasks.max\": \"2\",\n\"s3.path.style\": \"true\"}, \"tasks\": []}",
                "// ours\n{\"name\": \"café\", \"tasks.max\": 2, \"s3.path.style\": true, \"timezone\": null,\n}",
                "# ours\nname=café\ntasks.max = 2 \ns3.path.style: \\\n  true\n"
            })
    void everyFormEncodingAndLineEndGivesTheSameConfig(String text) throws IOException {
        for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE")) {
            for (String mark : List.of("", "\uFEFF")) {
                for (String lineEnd : List.of("\n", "\r\n", "\r")) {
                    Path file = directory.resolve("config");
                    Files.writeString(file, mark + text.replace("\n", lineEnd), Charset.forName(charset));

                    assertThat(ConfigFile.read(file))
                            .as(charset)
                            .isEqualTo(Map.of("name", "café", "tasks.max", "2", "s3.path.style", "true"));
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    a.json       | {"key": hunter2}                       | not valid JSON
                    a.json       | {"key": "hunter2" "b": 1}              | line 1, column 19
                    a.json       | {"key": "hunter2"                      | ends too soon
                    a.json       | {"key": "hunter2", "key": "b"}         | given twice
                    a.json       | {"key": "hunter2"} {}                  | more than one
                    a.json       | [{"key": "hunter2"}]                   | one JSON object
                    a.json       | {"topics": ["hunter2"]}                | "topics" must be text
                    a.json       | {"name": "a", "config": {"name": "b"}} | "name" differs
                    a.json       | {}                                     | no settings
                    a.properties | key=C:\\users\\hunter2                 | backslash
                    a.properties | key="hunter2"                          | key is in quotes
                    a.yaml       | key: hunter2                           | YAML
                    """)
    void aBadFileIsNamedWithItsFaultAndNoSecret(String name, String text, String fault) throws IOException {
        Path file = Files.writeString(directory.resolve(name), text);

        assertThatThrownBy(() -> ConfigFile.read(file))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll(name, fault)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"password=café", "{\"password\": \"café\"}"})
    void anotherCharacterSetIsRefusedAndNotGuessed(String text) throws IOException {
        Path file = Files.writeString(directory.resolve("config"), text, Charset.forName("windows-1252"));

        assertThatThrownBy(() -> ConfigFile.read(file))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll("character set", "Save it as UTF-8")
                .hasMessageNotContaining("caf");
    }

    @Test
    void aHugeOrDeepFileIsRefused() throws IOException {
        Path huge = Files.writeString(directory.resolve("huge"), "a=" + "b".repeat(1 << 20));
        Path deep = Files.writeString(directory.resolve("deep"), "[".repeat(100_000));

        assertThatThrownBy(() -> ConfigFile.read(huge)).hasMessageContaining("larger than 1 MiB");
        assertThatThrownBy(() -> ConfigFile.read(deep)).isInstanceOf(UserException.class);
    }
}

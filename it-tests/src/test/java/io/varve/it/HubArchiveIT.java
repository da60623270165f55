package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HubArchiveIT {
    @TempDir
    static Path unpacked;

    private static Path top;

    @BeforeAll
    static void unpack() {
        top = Built.unzip(Built.HUB_ARCHIVE, unpacked).resolve("varve-varve-" + Built.VERSION);
    }

    @Test
    void hasTheHubsLayoutAndStaysSmall() throws IOException {
        assertThat(children(unpacked)).containsExactly(top);
        assertThat(children(top))
                .map(path -> path.getFileName().toString())
                .containsExactlyInAnyOrder("manifest.json", "lib", "etc", "doc");
        assertThat(top.resolve("etc")).isDirectoryContaining("glob:**.json");
        assertThat(Files.size(Built.HUB_ARCHIVE)).isLessThan(150_000_000);
    }

    @Test
    void theManifestHasTheBuildsVersion() throws IOException {
        JsonNode manifest =
                new ObjectMapper().readTree(top.resolve("manifest.json").toFile());

        assertThat(manifest.at("/owner/username").asText() + "-"
                        + manifest.path("name").asText() + "-"
                        + manifest.path("version").asText() + ".zip")
                .isEqualTo(Built.HUB_ARCHIVE.getFileName().toString());
        assertThat(manifest.path("component_types")).map(JsonNode::asText).contains("sink", "transform", "converter");
    }

    @Test
    void hasServiceFilesAndNoClassThatTheWorkerProvides() throws IOException {
        List<String> entries = new ArrayList<>();
        for (Path jar : children(top.resolve("lib"))) {
            try (ZipFile zip = new ZipFile(jar.toFile())) {
                zip.stream().map(ZipEntry::getName).forEach(entries::add);
            }
        }

        assertThat(entries.stream().filter(entry -> entry.matches("org/(apache/kafka|slf4j|junit|apache/spark)/.*")))
                .isEmpty();
        assertThat(entries.stream().filter(entry -> entry.startsWith("META-INF/services/org.apache.kafka")))
                .contains(
                        "META-INF/services/org.apache.kafka.connect.sink.SinkConnector",
                        "META-INF/services/org.apache.kafka.connect.transforms.Transformation",
                        "META-INF/services/org.apache.kafka.connect.storage.Converter");
    }

    @Test
    void namesTheLicenceOfEveryLibrary() throws IOException {
        String list = Files.readString(top.resolve("doc/licenses/THIRD-PARTY.txt"));

        assertThat(top.resolve("doc/LICENSE")).isNotEmptyFile();
        assertThat(list).doesNotContain("Unknown license");
        for (Path jar : children(top.resolve("lib"))) {
            String artifact = jar.getFileName().toString().replaceFirst("-\\d+\\..*", "");
            assertThat(artifact.startsWith("varve-") || list.contains(":" + artifact + ":"))
                    .as("the licence of %s is listed", artifact)
                    .isTrue();
        }
    }

    private static List<Path> children(Path folder) throws IOException {
        try (Stream<Path> paths = Files.list(folder)) {
            return paths.toList();
        }
    }
}

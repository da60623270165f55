package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;

@Full
class SparkJarIT {
    /**
     * A serializable lambda's signature is kept as text, which relocation does not follow. Such a lambda works in every
     * test on the plain classes, and fails under spark-submit with "Invalid lambda deserialization".
     */
    @Test
    void noLambdaCapturesARelocatedClass() throws IOException {
        Path path = Built.ROOT.resolve("spark/target/varve-spark-4.1_2.13-" + Built.VERSION + ".jar");
        try (ZipFile jar = new ZipFile(path.toFile())) {
            List<? extends ZipEntry> classes = Collections.list(jar.entries()).stream()
                    .filter(entry -> entry.getName().matches("io/varve/spark/.*\\.class"))
                    .toList();
            assertThat(classes).isNotEmpty();
            for (ZipEntry entry : classes) {
                String bytes = new String(jar.getInputStream(entry).readAllBytes(), StandardCharsets.ISO_8859_1);
                boolean namesUnrelocated = bytes.contains("Lorg/apache/avro/") || bytes.contains("Lcom/fasterxml/");
                assertThat(namesUnrelocated && bytes.contains("$deserializeLambda$"))
                        .as(entry.getName())
                        .isFalse();
            }
        }
    }
}

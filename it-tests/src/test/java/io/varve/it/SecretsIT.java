package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SecretsIT {
    private static final String REGISTRY_PASSWORD = "registry-password";

    @Test
    void secretsComeThroughAConfigProviderAndShowNowhere() throws IOException {
        Path secrets = Files.writeString(
                Rig.folder("secrets").resolve("lake.properties"),
                "s3=" + S3Server.SECRET_KEY + "\nregistry=varve:" + REGISTRY_PASSWORD + "\n");
        Topic topic = Topic.create("provided", 1);
        topic.send(0, 100);

        try (Sink sink = new Sink(topic, LakeUnderTest.s3())
                .set("aws.secret.access.key", "${file:" + secrets + ":s3}")
                .set("value.converter.basic.auth.credentials.source", "USER_INFO")
                .set("value.converter.basic.auth.user.info", "${file:" + secrets + ":registry}")
                .start()) {
            sink.awaitNoLag();

            sink.assertHolds(100);
            assertNoSecret(
                    sink.api().call("GET", "/connectors/provided/tasks", null).toString());
            try (Stream<Path> paths = Files.walk(sink.files())) {
                for (Path file : paths.filter(Files::isRegularFile).toList()) {
                    assertNoSecret(Files.readString(file, StandardCharsets.ISO_8859_1));
                }
            }
        }
        // Connect logs each config that it starts. The other tests give the same S3 secret as plain text.
        assertThat(Rig.workerLog()).contains("\tname = provided").allSatisfy(SecretsIT::assertNoSecret);
    }

    private static void assertNoSecret(String text) {
        assertThat(text).doesNotContain(S3Server.SECRET_KEY, REGISTRY_PASSWORD);
    }
}

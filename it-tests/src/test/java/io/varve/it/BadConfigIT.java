package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Loopback;
import io.varve.embedded.Wait;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadConfigIT {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    lake.url           | ftp://somewhere/lake | s3://
                    file.format        | orc                  | parquet
                    file.compression   | rar                  | zstd
                    partition.by       | week(created_at)     | hour
                    timezone           | Mars/Olympus         | Mars/Olympus
                    commit.interval.ms | soon                 | soon
                    """)
    void aWrongValueIsRefusedUnderItsKey(String key, String value, String hint) {
        Map<String, String> config = new HashMap<>(LakeUnderTest.disk().settings());
        config.put("connector.class", "io.varve.connector.VarveSinkConnector");
        config.put("name", "wrong");
        config.put("topics", "wrong");
        config.put(key, value);

        Map<String, List<String>> errors = Rig.connect().validate(config);

        assertThat(errors).containsOnlyKeys(key);
        assertThat(String.join(" ", errors.get(key))).contains(hint);
    }

    @Test
    void refusedCredentialsFailTheTaskAndMoveNoOffset() {
        try (Sink sink = sinkWithRecords("refused")
                .set("aws.secret.access.key", "not-the-secret")
                .post()) {
            assertThat(sink.awaitFailure())
                    .contains(sink.config().get("lake.url"))
                    .containsAnyOf("403", "SignatureDoesNotMatch")
                    .doesNotContain("not-the-secret");
            assertThat(sink.acknowledged().values()).allMatch(offset -> offset == 0);
            assertThat(Rig.workerLog()).noneMatch(line -> line.contains("not-the-secret"));
        }
    }

    @Test
    void anUnreachableStoreIsNamedAndMovesNoOffset() {
        try (Sink sink = sinkWithRecords("unreachable")
                .set("lake.url", "s3://out-of-reach/lake")
                .set("s3.endpoint", "http://" + Loopback.HOST + ":" + Loopback.freePort())
                .start()) {
            Wait.until(
                    "two warnings with the URL and the cause",
                    () -> Rig.workerLog().stream()
                                    .filter(line -> line.matches(".*WARN.*s3://out-of-reach/lake.*refused.*"))
                                    .count()
                            >= 2);

            assertThat(sink.api().taskStates(sink.name())).containsExactly("RUNNING");
            assertThat(sink.acknowledged().values()).allMatch(offset -> offset == 0);
        }
    }

    private static Sink sinkWithRecords(String name) {
        Topic topic = Topic.create(name, 1);
        topic.send(0, 10);
        return new Sink(topic, LakeUnderTest.s3());
    }
}

package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The main job from the unpacked command-line archive, outside the checkout. */
@Full
class CommandArchiveIT {
    private static final ObjectMapper JSON = new ObjectMapper();

    @Test
    void landsInspectsAndCompacts(@TempDir Path folder) throws IOException {
        Path home = Built.unzip(Built.CLI_ARCHIVE, folder.resolve("my tools")).resolve("varve-" + Built.VERSION);
        Path link = Files.createSymbolicLink(folder.resolve("varve"), home.resolve("varve"));
        String spark = SparkHome.SPARK_4_1.home().toString();
        Launcher varve = new Launcher(link, folder, Map.of("SPARK_HOME", spark, "SPARK_LOCAL_IP", "127.0.0.1"));
        Topic topic = Topic.create("from-archive", 2);
        Sink sink = new Sink(topic, LakeUnderTest.s3()).set("partition.by", "country");
        JSON.writeValue(folder.resolve("sink.json").toFile(), Map.of("name", sink.name(), "config", sink.config()));
        String lake = sink.config().get("lake.url");
        String table = lake + "/" + topic.name();

        for (int end = 5_000; end <= 10_000; end += 5_000) {
            topic.send(end - 5_000, end);
            succeed(
                    varve,
                    "run",
                    "sink.json",
                    "--bootstrap-servers",
                    Rig.broker().bootstrapServers(),
                    "--once");
            sink.assertHolds(end);
        }

        String status = succeed(varve, "status", table, "--config", "sink.json", "--json");
        assertThat(JSON.readTree(status).at("/tables/0/rows").asLong()).isEqualTo(10_000);

        List<String> compact = new ArrayList<>(List.of("compact", table));
        S3Server.shared().settings().forEach((key, value) -> compact.addAll(List.of("--set", key + "=" + value)));
        succeed(varve, compact.toArray(String[]::new));
        sink.assertHolds(10_000);
        assertThat(sink.query("SELECT count(DISTINCT filename) FROM landed")).containsExactly("4");
        succeed(varve, "verify", table, "--config", "sink.json");
        assertThat(home.resolve("doc/licenses/THIRD-PARTY.txt")).content().contains("picocli", "debezium");
    }

    private static String succeed(Launcher varve, String... arguments) {
        Launcher.Run run = varve.run(arguments);
        assertThat(run.exitCode()).as("%s", run).isZero();
        return run.out();
    }
}

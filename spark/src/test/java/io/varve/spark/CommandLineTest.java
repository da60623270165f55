package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.S3Server;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineTest {
    @TempDir
    Path dir;

    @Test
    void eachMistakeIsNamed() {
        TestTable orders = TestTable.orders(dir.resolve("orders"), "parquet");
        List<String> files = orders.files();

        assertThat(Run.of().failedWith(2)).contains("--help");
        assertThat(Run.of("compact", dir + "/nothing").failedWith(2)).contains("no table at", "Check the URL");
        assertThat(Run.of("compact", "ftp://lake/orders").failedWith(2)).contains("ftp");
        assertThat(Run.of("erase", dir.toString(), "--where", "id = 1").failedWith(2))
                .contains("such as orders");
        assertThat(orders.run("erase").failedWith(2)).contains("--where");
        assertThat(orders.run("erase", "--where", " ").failedWith(2)).contains("Cannot use this SQL");
        assertThat(orders.run("erase", "--where", "emial = 'x'").failedWith(2)).contains("emial", "email");
        assertThat(orders.run("erase", "--where", "id").failedWith(2)).contains("BOOLEAN");
        assertThat(orders.run("erase", "--where", "zip = 1234").failedWith(1)).contains("a/b c");
        assertThat(orders.run("compact", "--sort-by", "nothing").failedWith(2)).contains("nothing");
        assertThat(orders.run("compact", "--older-than", "5").failedWith(2)).contains("as in 90s");
        assertThat(orders.run("compact", "--set", "file.compresion=zstd").failedWith(2))
                .contains("file.compresion");
        assertThat(orders.run("compact", "--set", "file.compression=rar").failedWith(2))
                .contains("rar", "zstd");
        assertThat(orders.run("compact", "--set", "file.target.bytes=big").failedWith(2))
                .contains("file.target.bytes");
        assertThat(orders.run("compact", "--set", "hunter2").failedWith(2)).doesNotContain("hunter2");
        assertThat(orders.files()).isEqualTo(files);
    }

    @Test
    void aRefusedSecretIsNotShown() {
        Map<String, String> wrong = new HashMap<>(S3Server.shared().settings());
        wrong.put("aws.secret.access.key", "hunter2");
        Stream<String> settings = wrong.entrySet().stream().map(setting -> "--set=" + setting);

        Run run = Run.of(Stream.concat(Stream.of("compact", S3Server.shared().url("t")), settings)
                .toArray(String[]::new));

        assertThat(run.failedWith(3)).contains("s3://lake/t").doesNotContain("hunter2");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "2026-12-25",
                " 2026-12-25 00:00 ",
                "2026-12-25t00:00:00z",
                "2026-12-25 01:00+01:00",
                "2026-12-25 00:00:00 UTC",
                "1798156800000"
            })
    void timesAreReadAsPeopleTypeThem(String text) {
        assertThat(Arguments.instant(text)).isEqualTo(Orders.FIRST);
    }

    @Test
    void soAreDurationsAndSizes() {
        assertThat(Stream.of("120m", "2 Hours", "7200s").map(Arguments::duration))
                .containsOnly(Duration.ofHours(2));
        assertThat(Stream.of("2097152", "2M", "2 MiB", "2048kb").map(new Arguments.Size()::convert))
                .containsOnly(2L << 20);
    }

    @Test
    void aClustersS3aSettingsAreDefaultsButCredentialsAreNeverMixed() {
        SparkConf conf = new SparkConf(false)
                .set("spark.hadoop.fs.s3a.endpoint", "127.0.0.1:9000")
                .set("spark.hadoop.fs.s3a.connection.ssl.enabled", "false")
                .set("spark.hadoop.fs.s3a.session.token", "theirs")
                .set("spark.hadoop.dfs.replication", "2");

        assertThat(HadoopSettings.withDefaults(Map.of(), conf)).containsEntry("aws.session.token", "theirs");
        assertThat(HadoopSettings.withDefaults(Map.of("aws.access.key.id", "mine"), conf))
                .isEqualTo(Map.of(
                        "s3.endpoint",
                        "http://127.0.0.1:9000",
                        "aws.access.key.id",
                        "mine",
                        "hadoop.override.dfs.replication",
                        "2"));
    }
}

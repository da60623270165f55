package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.S3Server;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
        assertThat(Run.of("reprocess", dir.toString(), dir + "-copy").failedWith(2))
                .contains("such as orders");
        assertThat(orders.run("erase").failedWith(2)).contains("--where");
        assertThat(orders.run("erase", "--where", " ").failedWith(2)).contains("Cannot use this SQL");
        assertThat(orders.run("erase", "--where", "emial = 'x'").failedWith(2)).contains("emial", "email");
        assertThat(orders.run("erase", "--where", "id").failedWith(2)).contains("BOOLEAN");
        assertThat(orders.run("erase", "--where", "zip = 1234").failedWith(1)).contains("a/b c");
        assertThat(orders.run("compact", "--sort-by", "nothing").failedWith(2)).contains("nothing");
        assertThat(orders.run("compact", "--older-than", "5").failedWith(2)).contains("as in 90s");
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

    @Test
    void aJobTakesAConfigFileOfArgumentsAndUnitsAsEveryCommandDoes() throws IOException {
        TestTable orders = TestTable.orders(dir.resolve("orders"), "parquet");
        Path config = Files.writeString(dir.resolve("sink.json"), """
                {"name": "sink", "config": {"lake.url": "s3://lake", "file.format": "json", "s3.region": "eu-west-1"}}
                """);
        Path arguments = Files.writeString(dir.resolve("arguments"), "--set file.target.bytes=128MiB\n--grace '0 s'");

        Run run = orders.run("compact", "--config", config.toString(), "@" + arguments, "--set", "file.compresion=x");

        assertThat(run.succeeded()).contains("compacted");
        assertThat(run.err()).contains("file.compresion is not a known key", "Did you mean file.compression?");
        assertThat(orders.files()).allMatch(file -> file.endsWith(".parquet"));
    }

    @Test
    void aBugIsExit4AndHelpStartsNoSpark() {
        TestTable orders = TestTable.orders(dir.resolve("orders"), "parquet");
        Main broken = new Main(new LazySession() {
            @Override
            SparkSession get() {
                throw new IllegalArgumentException("a bug");
            }
        });

        assertThat(Run.of(broken, "help", "compact").succeeded()).contains("--older-than", "--config");
        assertThat(Run.of(broken, "erase", "--help").succeeded()).contains("--keep-history");
        Run run = Run.of(broken, "erase", dir + "/orders", "--where", "id = 1");
        assertThat(run.code()).isEqualTo(4);
        assertThat(run.err()).contains("this is a bug", "IllegalArgumentException: a bug", "\tat ");
        assertThat(orders.files()).isNotEmpty();
    }

    @Test
    void theIdleCheckFinishesOnlyAJobThatHasNothingToDoAndOtherwisePrintsNothing() {
        TestTable orders = TestTable.orders(dir.resolve("orders"), "parquet");
        List<String> files = orders.files();
        StringWriter out = new StringWriter();
        Predicate<String> isIdle = url -> new IdleCheck(new Properties()).run(new PrintWriter(out), "compact", url);

        assertThat(isIdle.test(dir.toString())).isFalse();
        assertThat(isIdle.test(dir + "/nothing")).isFalse();
        assertThat(out.toString()).isEmpty();
        assertThat(orders.files()).isEqualTo(files);

        orders.run("compact").succeeded();
        assertThat(isIdle.test(dir.toString())).isTrue();
        assertThat(out.toString()).contains("orders: nothing to compact");
    }

    @ParameterizedTest
    @CsvSource({
        ",true",
        "local,true",
        "local[*],true",
        "'local[2,3]',true",
        "yarn,false",
        "spark://127.0.0.1:7077,false"
    })
    void aLocalMasterUsesLoopbackAndNoUiUnlessAsked(String master, boolean local) {
        Properties submitted = new Properties();
        if (master != null) {
            submitted.put("spark.master", master);
        }
        LazySession session = new LazySession(submitted);
        assertThat(session.mustStart()).isEqualTo(!local);
        assertThat(session.conf().get("spark.driver.host", "")).isEqualTo(local ? "127.0.0.1" : "");
        assertThat(session.conf().get("spark.ui.enabled", "")).isEqualTo(local ? "false" : "");

        submitted.put("spark.ui.enabled", "true");
        assertThat(new LazySession(submitted).conf().get("spark.ui.enabled")).isEqualTo("true");
    }

    @Test
    void exit2IsOnlyForARunThatChangedNoTable() {
        TestTable.orders(dir.resolve("lines"), "json");
        TestTable.orders(dir.resolve("orders"), "parquet");

        assertThat(Run.of("compact", dir + "/lines", "--sort-by", "id").failedWith(2))
                .contains("--sort-by");
        Run lake = Run.of("compact", dir.toString(), "--sort-by", "id");
        assertThat(lake.failedWith(1)).contains("lines: not finished", "--sort-by");
        assertThat(lake.out()).contains("orders: compacted");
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

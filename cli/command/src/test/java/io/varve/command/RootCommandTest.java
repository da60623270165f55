package io.varve.command;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.command.spark.JobOptions;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RootCommandTest {
    private final StringWriter err = new StringWriter();
    private final Map<String, String> settings = new HashMap<>();

    @TempDir
    Path folder;

    @Test
    void aConfigGivesOnlyItsStoreSettingsAndSetWins() throws IOException {
        Path config = Files.writeString(
                folder.resolve("sink.properties"),
                "lake.url=s3://lake\ns3.region=a\naws.secret.access.key=${env:PATH}\nfile.compression=gzip\ntopics=t");

        assertThat(resolve("--config", config.toString(), "--set", "s3.region=b"))
                .isZero();

        assertThat(settings).isEqualTo(Map.of("s3.region", "b", "aws.secret.access.key", System.getenv("PATH")));
        assertThat(err.toString()).isEmpty();
    }

    @Test
    void aConfigOfConfluentsSinkLeadsToItsStore() throws IOException {
        Path config = Files.writeString(
                folder.resolve("s3.json"), "{\"s3.bucket.name\": \"lake\", \"store.url\": \"http://127.0.0.1:9000\"}");

        assertThat(resolve("--config", config.toString(), "--set", "s3.part.size=8MiB"))
                .isZero();

        assertThat(settings)
                .containsEntry("s3.endpoint", "http://127.0.0.1:9000")
                .containsEntry("s3.part.bytes", "8MiB");
        assertThat(err.toString()).isEmpty();
    }

    @Test
    void argumentsMayComeFromAFileAndASecretMayStartWithAnAtSign() throws IOException {
        Path arguments = Files.writeString(folder.resolve("arguments"), "--set 'file.compression= zstd'");

        assertThat(resolve("@" + arguments, "--set", "s3.proxy.password=@" + arguments))
                .isZero();
        assertThat(settings).isEqualTo(Map.of("file.compression", "zstd", "s3.proxy.password", "@" + arguments));

        assertThat(resolve("@" + folder)).isEqualTo(Exit.USAGE);
        assertThat(err.toString()).contains(folder.toString()).doesNotContain("\tat ");
    }

    @Test
    void warnsOfAKeyThatIsNotReadAndOfAPlaceholderThatStaysEmpty() {
        assertThat(resolve("--set", "s3.endpiont=hunter2", "--set", "s3.region=${env:VARVE_NOT_SET}"))
                .isZero();

        assertThat(err.toString())
                .contains("Did you mean s3.endpoint?", "s3.region holds a ${...}")
                .doesNotContain("hunter2");
    }

    @Test
    void onlyABugIsExit4() {
        assertThat(run(job -> {
                    throw new OutOfMemoryError("Java heap space");
                }))
                .isEqualTo(Exit.FAILED);
        assertThat(err.toString()).contains("VARVE_OPTS").doesNotContain("\tat ");

        assertThat(run(job -> {
                    throw new IllegalArgumentException();
                }))
                .isEqualTo(Exit.BUG);
        assertThat(run(job -> {
                    throw new NoClassDefFoundError();
                }))
                .isEqualTo(Exit.BUG);
    }

    @Test
    void aLakeIsExit2OnlyIfEveryTableIs() {
        assertThat(Exit.ofAll(List.of(Exit.USAGE, Exit.USAGE))).isEqualTo(Exit.USAGE);
        assertThat(Exit.ofAll(List.of(Exit.FAILED, Exit.USAGE))).isEqualTo(Exit.FAILED);
        assertThat(Exit.ofAll(List.of(Exit.USAGE, Exit.OK, Exit.BUG))).isEqualTo(Exit.BUG);
    }

    private int resolve(String... options) {
        return run(job -> settings.putAll(job.store.resolve(Set.of("file.compression"), key -> false)), options);
    }

    private int run(Consumer<JobOptions> action, String... options) {
        RootCommand root = new RootCommand(new FailureReporter()) {
            @Override
            protected int runJob(JobOptions job) {
                action.accept(job);
                return Exit.OK;
            }
        };
        String[] arguments =
                Stream.concat(Stream.of("compact", "lake"), Stream.of(options)).toArray(String[]::new);
        return root.execute(new PrintWriter(new StringWriter()), new PrintWriter(err), arguments);
    }
}

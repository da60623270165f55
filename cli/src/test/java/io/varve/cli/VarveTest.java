package io.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.command.ConfigFile;
import io.varve.command.ConfigProviders;
import io.varve.command.Exit;
import io.varve.command.SetOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

class VarveTest {
    static List<String> commands() {
        return new Varve()
                .parserFor().getSubcommands().keySet().stream()
                        .filter(name -> !name.equals("help"))
                        .toList();
    }

    @ParameterizedTest
    @MethodSource("commands")
    void hasHelpAndAPlaceInTheManual(String command) {
        CommandResult help = CommandResult.of(command, "--help");

        assertThat(help.exitCode()).isEqualTo(Exit.OK);
        assertThat(help.out()).startsWith("Usage: varve " + command);
        assertThat(CommandResult.of("help", command)).isEqualTo(help);
        assertThat(Path.of(System.getProperty("varve.root"), "docs/reference/cli.md"))
                .content()
                .contains("`" + command + " ");
    }

    @ParameterizedTest
    @MethodSource("commands")
    void refusesAnUnknownOption(String command) {
        CommandResult result = CommandResult.of(command, "--no-such-option");

        assertThat(result.exitCode()).isEqualTo(Exit.USAGE);
        assertThat(result.err()).contains("varve " + command + " --help").doesNotContain("\tat ");
    }

    @Test
    void suggestsTheCommandThatWasMeant() {
        CommandResult result = CommandResult.of("stauts");

        assertThat(result.exitCode()).isEqualTo(Exit.USAGE);
        assertThat(result.err()).contains("varve status");
    }

    @Test
    void aSettingThatHasLostItsKeyIsNotShown(@TempDir Path lake) {
        CommandResult result =
                CommandResult.of("status", lake.toString(), "--set", "s3.region=eu-west-1", "--set", "hunter2");

        assertThat(result.exitCode()).isEqualTo(Exit.USAGE);
        assertThat(result.err()).contains("--set number 2").doesNotContain("hunter2");
    }

    @Test
    void onlyASeparatorKeepsItsBlanks(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("sink.properties"), "format.bytearray.separator=\\n\nname=a \n");
        SetOption settings = CommandLine.populateCommand(
                new SetOption(), "--set", "tables.t.file.bytes.separator=\r\n", "--set", "topics= b ");

        assertThat(settings.over(ConfigFile.read(file)))
                .isEqualTo(Map.of(
                        "format.bytearray.separator", "\n",
                        "tables.t.file.bytes.separator", "\r\n",
                        "name", "a",
                        "topics", "b"));
    }

    @Test
    void placeholdersAreFilledInAsAWorkerWould(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("secrets"), "key=from a file");

        assertThat(ConfigProviders.resolve(
                        Map.of("a", "${file:" + file + ":key}", "b", "${env:PATH}", "c", "${topic}")))
                .isEqualTo(Map.of("a", "from a file", "b", System.getenv("PATH"), "c", "${topic}"));
    }
}

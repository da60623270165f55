package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** A page of the manual, whose code blocks a test follows from top to bottom, as its reader would. */
final class Guide {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Pattern BLOCK = Pattern.compile("^```(\\w+)\\n(.*?)^```$", Pattern.MULTILINE | Pattern.DOTALL);

    /** Makes an HTTP error fail the block, and finds the checkout's command. */
    private static final String PRELUDE = """
            curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }
            varve() { sh "$VARVE" "$@"; }
            """;

    /** The body that {@code POST /connectors} takes. */
    record Request(String name, Map<String, String> config) {}

    private final Path folder;
    private final String text;
    private final Map<String, Deque<String>> blocks = new HashMap<>();

    /**
     * @param folder where the reader saves files and runs commands
     * @param renames pairs of a name in the page and its replacement, which keep one test's topics and tables from another's
     */
    Guide(String page, Path folder, String... renames) throws IOException {
        String renamed = Files.readString(Built.ROOT.resolve(page));
        for (int i = 0; i < renames.length; i += 2) {
            renamed = renamed.replace(renames[i], renames[i + 1]);
        }
        this.folder = folder;
        this.text = renamed.replace("localhost:8083", Rig.connect().url().getAuthority())
                .replace("kafka:9092", Rig.broker().bootstrapServers())
                .replace("http://schema-registry:8081", Rig.registry().url());
        BLOCK.matcher(text).results().forEach(block -> blocks(block.group(1)).add(block.group(2)));
    }

    String text() {
        return text;
    }

    /** The next code block in this language. */
    String next(String language) {
        return blocks(language).remove();
    }

    /** The next JSON block, which is a whole config. */
    Request nextConfig() throws IOException {
        return JSON.readValue(next("json"), Request.class);
    }

    /** The next JSON block, which is some lines of a config. */
    Map<String, String> nextSettings() throws IOException {
        return JSON.readValue("{" + next("json") + "}", new TypeReference<>() {});
    }

    /** Saves a config as {@code NAME.json}. A sink gets the tests' S3 server and a shorter commit interval. */
    void save(Request request) throws IOException {
        Map<String, String> config = new LinkedHashMap<>(request.config());
        if (config.containsKey("s3.endpoint")) {
            config.putAll(S3Server.shared().settings());
            config.put("commit.interval.ms", "500");
        }
        JSON.writeValue(folder.resolve(request.name() + ".json").toFile(), new Request(request.name(), config));
    }

    /** Runs the next shell block, which must succeed, and returns what it printed. */
    String run() {
        String commands = next("sh");
        Map<String, String> environment =
                Map.of("VARVE", Built.ROOT.resolve("varve").toString());
        Launcher.Run run = new Launcher(List.of("sh", "-ec"), folder, environment).run(PRELUDE + commands);
        assertThat(run.exitCode()).as("%s%s", commands, run).isZero();
        return run.out();
    }

    /** Fails if the page has a command or a statement that the test has not taken. */
    void assertFollowedToTheEnd() {
        assertThat(blocks("sh")).isEmpty();
        assertThat(blocks("sql")).isEmpty();
    }

    private Deque<String> blocks(String language) {
        return blocks.computeIfAbsent(language, key -> new ArrayDeque<>());
    }
}

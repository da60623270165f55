package io.varve.cli.manual;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.cli.Varve;
import io.varve.confluent.ConfluentKeys;
import io.varve.connector.VarveSinkConnector;
import io.varve.connector.config.SinkConfig;
import io.varve.converter.AvroConverter;
import io.varve.converter.JsonConverter;
import io.varve.smt.UnwrapDebezium;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.common.config.ConfigValue;
import org.apache.kafka.connect.runtime.SinkConnectorConfig;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import picocli.CommandLine;

/** Checks every link, config, key and flag in the manual. The guides themselves are followed in {@code it-tests}. */
class ManualTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final String SINK = VarveSinkConnector.class.getName();
    private static final String FLAG = "(?:^|\\s)(--[a-z][a-z-]*)";
    private static final Map<String, CommandLine> COMMANDS =
            new Varve().parserFor().getSubcommands();

    /** Keys and flags of other programs, which look like Varve's. */
    private static final Set<String> OTHERS = Set.of(
            "--jars",
            "delete.retention.ms",
            "history.expire.max-snapshot-age-ms",
            "hive.metastore.disallow.incompatible.col.type.changes",
            "delete.tombstone.handling.mode.rewrite-with-id",
            "task.shutdown.graceful.timeout.ms",
            "topic.creation.default.partitions",
            "topic.creation.default.replication.factor",
            "generate.index.for.unions",
            "write.data.path");

    /** The keys of Varve, Confluent's sinks and Kafka Connect. */
    private static final Set<String> KEYS = new HashSet<>();

    /** The text constants of Varve's source, which include table properties, Spark options and benchmarks' flags. */
    private static final Set<String> LITERALS = new HashSet<>();

    /** The body that {@code POST /connectors} takes. */
    record Request(String name, Map<String, String> config) {}

    @BeforeAll
    static void collectNames() throws IOException {
        try (UnwrapDebezium<?> transform = new UnwrapDebezium<>()) {
            Stream.of(
                            SinkConfig.definition(),
                            new AvroConverter().config(),
                            new JsonConverter().config(),
                            transform.config(),
                            SinkConnectorConfig.configDef(),
                            ConsumerConfig.configDef())
                    .forEach(definition -> KEYS.addAll(definition.names()));
        }
        KEYS.addAll(ConfluentKeys.names());
        try (Stream<Path> sources = Files.find(
                Page.ROOT, 12, (file, attributes) -> file.toString().matches(".*/src/main/java/.*\\.java"))) {
            for (Path source : sources.toList()) {
                Page.find("\"([\\w.-]+)\"", Files.readString(source)).forEach(LITERALS::add);
            }
        }
    }

    static List<Page> pages() throws IOException {
        return Page.all();
    }

    static List<Path> examples() throws IOException {
        try (Stream<Path> files = Files.list(Page.ROOT.resolve("config-examples"))) {
            return files.filter(file -> file.toString().endsWith(".json")).toList();
        }
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLinkLeadsToAFileAndAHeading(Page page) {
        assertThat(page.links().filter(link -> !leadsSomewhere(page, link)))
                .as("%s", page)
                .isEmpty();
    }

    @Test
    void everyPageIsLinkedFromAnother() throws IOException {
        Set<Path> linked = new HashSet<>(Set.of(Page.ROOT.resolve("README.md").normalize()));
        for (Page page : pages()) {
            page.links().filter(link -> !link.startsWith("#")).forEach(link -> linked.add(target(page, link)));
        }
        assertThat(pages().stream().filter(page -> !linked.contains(page.file().normalize())))
                .isEmpty();
    }

    /** A dotted name is taken for a key if one of Varve's keys starts with the same word. */
    @ParameterizedTest
    @MethodSource("pages")
    void everyKeyInTheTextExists(Page page) {
        Set<String> firstWords =
                KEYS.stream().map(key -> key.split("\\.", -1)[0]).collect(Collectors.toSet());
        Stream<String> named = page.codeSpans()
                .flatMap(span -> Page.find("^(?:--set )?([a-z][a-z0-9]+(?:\\.[a-z][a-z0-9-]*)+)(?:=|$)", span))
                .filter(name -> !name.matches(".*\\.(json|yaml|xml|conf|md|py|csv|svg|text|parquet)"))
                .filter(name -> firstWords.contains(name.split("\\.", -1)[0]));

        assertThat(named.filter(name -> !isKnown(name))).as("%s", page).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyFlagExistsInItsCommand(Page page) {
        List<String> unknown = new ArrayList<>();
        Stream<String> lines =
                page.blocks("sh").flatMap(block -> block.replace("\\\n", " ").lines());
        Stream.concat(page.codeSpans(), lines).forEach(code -> {
            List<String> flags = Page.find(FLAG, code).toList();
            if (code.startsWith("--")) {
                flags.stream().filter(flag -> !isAnyCommandsFlag(flag)).forEach(unknown::add);
            }
            Page.find("^(?:\\./)?varve ([a-z]+)", code).forEach(name -> {
                assertThat(COMMANDS).as("%s", page).containsKey(name);
                flags.stream()
                        .filter(flag -> !takes(COMMANDS.get(name), flag))
                        .forEach(flag -> unknown.add(name + " " + flag));
            });
        });
        assertThat(unknown).as("%s", page).isEmpty();
    }

    /** Lines of a config are checked on top of the smallest whole one. */
    @ParameterizedTest
    @MethodSource("pages")
    void everyConfigIsValid(Page page) throws Exception {
        List<String> parts = new ArrayList<>();
        for (String block : page.blocks("json").toList()) {
            if (block.startsWith("\"")) {
                parts.add("{" + block + "}");
            } else if (block.contains("\"connector.class\"")) {
                assertValid(JSON.readValue(block, Request.class).config());
            }
        }
        page.blocks("sh")
                .flatMap(block -> Page.find("(?s)-d '(\\{.*?})'", block))
                .forEach(parts::add);
        for (String block : page.blocks("properties").toList()) {
            Properties properties = new Properties();
            properties.load(new StringReader(block));
            parts.add(JSON.writeValueAsString(properties));
        }
        for (String part : parts) {
            Map<String, String> config =
                    new HashMap<>(Map.of("connector.class", SINK, "topics", "orders", "lake.url", "s3://lake"));
            config.putAll(JSON.readValue(part, new TypeReference<Map<String, String>>() {}));
            assertValid(config);
        }
    }

    @ParameterizedTest
    @MethodSource("examples")
    void everyExampleCanBePosted(Path example) throws Exception {
        Request request = JSON.readValue(example.toFile(), Request.class);

        assertThat(request.name()).isNotBlank();
        assertThat(request.config()).containsEntry("connector.class", SINK);
        assertValid(request.config());
    }

    private static void assertValid(Map<String, String> config) throws ClassNotFoundException {
        for (String value : config.values()) {
            if (value.startsWith("io.varve.")) {
                assertThat(Class.forName(value)).isPublic();
            }
        }
        if (SINK.equals(config.get("connector.class"))) {
            assertThat(new VarveSinkConnector().validate(config).configValues())
                    .flatMap(ConfigValue::errorMessages)
                    .as("%s", config)
                    .isEmpty();
            assertThat(SinkConfig.parse(config).warnings()).noneMatch(warning -> warning.contains("not a known key"));
        }
    }

    private static boolean isKnown(String name) {
        String key = name.replaceFirst("^(consumer\\.override|(key|value)\\.converter)\\.", "");
        return KEYS.contains(key)
                || KEYS.contains("schema.registry.ssl." + key)
                || LITERALS.contains(name)
                || OTHERS.contains(name)
                // Passed on to Iceberg's and Hadoop's clients.
                || name.matches("(iceberg\\.catalog|hadoop\\.override)\\..*");
    }

    private static boolean isAnyCommandsFlag(String flag) {
        return LITERALS.contains(flag)
                || OTHERS.contains(flag)
                || COMMANDS.values().stream().anyMatch(command -> takes(command, flag));
    }

    private static boolean takes(CommandLine command, String flag) {
        return command.getCommandSpec().optionsMap().containsKey(flag);
    }

    private static boolean leadsSomewhere(Page page, String link) {
        Path file = target(page, link);
        int anchor = link.indexOf('#');
        return Files.exists(file) && (anchor < 0 || Page.read(file).anchors().contains(link.substring(anchor + 1)));
    }

    private static Path target(Page page, String link) {
        String path = link.replaceFirst("#.*", "");
        return (path.isEmpty() ? page.file() : page.file().resolveSibling(path)).normalize();
    }
}

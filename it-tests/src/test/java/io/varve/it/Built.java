package io.varve.it;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** What the other modules have built. */
final class Built {
    static final Path ROOT = Path.of(System.getProperty("varve.root"));
    static final String VERSION = System.getProperty("varve.version");
    static final Path HUB_ARCHIVE =
            ROOT.resolve("connector/target/components/packages/varve-varve-" + VERSION + ".zip");
    static final Path CLI_ARCHIVE = ROOT.resolve("cli/target/varve-" + VERSION + ".zip");
    static final Path DEBEZIUM_PLUGINS = ROOT.resolve("it-tests/debezium/target/plugins");
    static final Path DEBEZIUM_MONGODB_PLUGINS = ROOT.resolve("it-tests/debezium-mongodb/target/plugins");

    private Built() {}

    /** The jars of the Kafka release that Varve is built against. */
    static String newestKafka() {
        return read("embedded/target/kafka.classpath");
    }

    static String oldestKafka() {
        return read("it-tests/connect-3.6/target/kafka.classpath");
    }

    static Path unzip(Path archive, Path into) {
        try (FileSystem zip = FileSystems.newFileSystem(archive);
                Stream<Path> entries = Files.walk(zip.getPath("/"))) {
            for (Path entry : entries.filter(Files::isRegularFile).toList()) {
                Path target = into.resolve(entry.toString().substring(1));
                Files.createDirectories(target.getParent());
                Files.copy(entry, target);
            }
            return into;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String read(String file) {
        try {
            return Files.readString(ROOT.resolve(file)).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

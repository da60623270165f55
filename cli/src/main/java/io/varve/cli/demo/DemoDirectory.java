package io.varve.cli.demo;

import io.varve.common.UserException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import org.apache.kafka.common.utils.Utils;

/** The folder that the demo writes to. It replaces what an earlier demo left there, and never anything else. */
final class DemoDirectory {
    private static final String MARKER = ".varve-demo";

    private final Path root;

    private DemoDirectory(Path root) {
        this.root = root;
    }

    static DemoDirectory prepare(Path path) throws IOException {
        DemoDirectory directory = new DemoDirectory(path.toAbsolutePath().normalize());
        if (Files.exists(path) && !Files.isDirectory(path)) {
            throw new UserException(path + " is not a directory. Give another with --dir.");
        }
        Path marker = directory.root.resolve(MARKER);
        for (Path own : List.of(
                directory.lake(), directory.mirror(), directory.current(), directory.servers(), directory.log())) {
            if (Files.exists(marker)) {
                Utils.delete(own.toFile());
            } else if (Files.exists(own, LinkOption.NOFOLLOW_LINKS)) {
                throw new UserException(own + " is not from an earlier demo. Give another folder with --dir.");
            }
        }
        Files.createDirectories(directory.root);
        Files.write(marker, new byte[0]);
        return directory;
    }

    Path lake() {
        return root.resolve("lake");
    }

    /** The lake that the sink keeps equal to the database. */
    Path mirror() {
        return root.resolve("mirror");
    }

    /** The lake of current rows. */
    Path current() {
        return root.resolve("current");
    }

    /** The data of Postgres and Kafka. */
    Path servers() {
        return root.resolve("servers");
    }

    Path log() {
        return root.resolve("demo.log");
    }

    void deleteServers() throws IOException {
        Utils.delete(servers().toFile());
    }
}

package io.varve.cli.demo;

import io.varve.command.Units;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Prints a directory with all that is below it, but for the inside of the log. */
final class DirectoryTree {
    private DirectoryTree() {}

    static void print(Path root, PrintWriter out) throws IOException {
        out.println(root);
        print(root, "", out);
    }

    private static void print(Path directory, String indent, PrintWriter out) throws IOException {
        List<Path> children;
        try (Stream<Path> listing = Files.list(directory)) {
            children = listing.sorted().toList();
        }
        for (int i = 0; i < children.size(); i++) {
            Path child = children.get(i);
            boolean last = i == children.size() - 1;
            String line = indent + (last ? "`-- " : "|-- ") + child.getFileName();
            if (!Files.isDirectory(child)) {
                out.println(line + "  (" + Units.bytes(Files.size(child)) + ")");
            } else if (child.endsWith("_varve")) {
                out.println(line + "/  (the commit log)");
            } else {
                out.println(line + "/");
                print(child, indent + (last ? "    " : "|   "), out);
            }
        }
    }
}

package io.varve.confluent;

/** Where the topics' directories are: {@code topics.dir} below the store's root. */
final class TopicsDir {
    private TopicsDir() {}

    static void translate(TranslationBuilder builder, String root, String rootKey) {
        if (!builder.text("directory.delim").orElse("/").equals("/")) {
            builder.refuse(
                    "directory.delim",
                    "must be '/', since a table is a directory. Remove it, and shape the paths"
                            + " with table.name and partition.by.");
        }
        String directory =
                trimSlashes(builder.verbatim("topics.dir").orElse("topics").strip()) + "/";
        // The HDFS sink fills in parts of the topic's name. From the first such part on, the path is the table's name.
        int placeholder = directory.indexOf("${");
        boolean perTopic = placeholder >= 0 && !directory.contains(":");
        int cut = perTopic ? directory.lastIndexOf('/', placeholder) + 1 : directory.length();
        String prefix = trimSlashes(directory.substring(0, cut));
        builder.set("lake.url", prefix.isEmpty() ? root : root + (root.endsWith("/") ? "" : "/") + prefix, rootKey);
        if (perTopic) {
            builder.set("table.name", directory.substring(cut) + "${topic}", "topics.dir");
            builder.rename("topic.capture.groups.regex", "table.name.regex");
        }
    }

    private static String trimSlashes(String path) {
        return path.replaceAll("^/+|/+$", "");
    }
}

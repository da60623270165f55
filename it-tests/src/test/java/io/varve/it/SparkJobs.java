package io.varve.it;

import java.util.ArrayList;
import java.util.List;

/** Spells the command lines of Spark jobs. */
final class SparkJobs {
    private SparkJobs() {}

    static String url(LakeUnderTest lake, String table) {
        return lake.settings().get("lake.url").replaceFirst("/?$", "/") + table;
    }

    /** The words, and then the stores' settings. */
    static List<String> command(List<LakeUnderTest> lakes, String... words) {
        List<String> command = new ArrayList<>(List.of(words));
        lakes.stream()
                .flatMap(lake -> lake.settings().entrySet().stream())
                .filter(setting -> !setting.getKey().equals("lake.url"))
                .forEach(setting -> command.add("--set=" + setting.getKey() + "=" + setting.getValue()));
        return command;
    }

    /** Lands the events below {@code count} in so many commits or more, and deletes the connector. */
    static void land(Sink sink, Topic topic, int count, int commits) {
        try (Sink running = sink.set("commit.interval.ms", "200").start()) {
            for (int i = 0; i < commits; i++) {
                topic.send((long) i * count / commits, (i + 1L) * count / commits);
                running.awaitNoLag();
            }
        }
    }
}

package io.varve.confluent;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Tells a config of Confluent's from a native one, and translates it. */
public final class ConfluentConfig {
    private ConfluentConfig() {}

    /** Whether the config says where to write in Confluent's way only. */
    public static boolean matches(Map<String, String> config) {
        return !has(config, "lake.url")
                && Stream.of("s3.bucket.name", "store.url", "hdfs.url").anyMatch(key -> has(config, key));
    }

    /** Whether a config that {@link #matches} is the HDFS sink's, and not the S3 sink's. */
    public static boolean isHdfs(Map<String, String> config) {
        return !has(config, "s3.bucket.name")
                && !config.getOrDefault("store.url", "").strip().matches("(?i)https?:.*");
    }

    /** Translates any config. A native one stays as it is, less the keys of Confluent's, which get a warning. */
    public static Translation translate(Map<String, String> config) {
        if (!matches(config)) {
            return withoutConfluentKeys(config);
        }
        TranslationBuilder builder = new TranslationBuilder(config);
        boolean hdfs = isHdfs(config);
        if (hdfs) {
            HdfsKeys.translate(builder);
        } else {
            S3Keys.translate(builder);
        }
        builder.text("storage.class")
                .filter(name -> !TranslationBuilder.isStock(name))
                .ifPresent(name -> builder.refuse(
                        "storage.class",
                        "is a custom class, which Varve cannot run. Remove"
                                + " it, and reach the store with s3.endpoint or hadoop.override.*."));
        boolean writesTombstones = FileKeys.translate(builder, hdfs);
        PartitionerKeys.translate(builder, writesTombstones);
        rotation(builder);
        return builder.finish();
    }

    /** Both of Confluent's limits on time become one on the wall clock, which also holds when a topic is quiet. */
    private static void rotation(TranslationBuilder builder) {
        builder.rename("flush.size", "commit.records");
        OptionalLong scheduled = builder.positive("rotate.schedule.interval.ms");
        LongStream.concat(scheduled.stream(), builder.positive("rotate.interval.ms").stream())
                .min()
                .ifPresent(millis -> builder.set("commit.interval.ms", Long.toString(millis), "rotate.interval.ms"));
        if (scheduled.isPresent()) {
            builder.set("commit.aligned", "true", "rotate.schedule.interval.ms");
        }
    }

    private static Translation withoutConfluentKeys(Map<String, String> config) {
        Map<String, String> settings = new TreeMap<>();
        List<String> warnings = new ArrayList<>();
        new TreeMap<>(config).forEach((key, value) -> {
            if (ConfluentKeys.isConfluents(key)) {
                warnings.add(key + " is a key of Confluent's sink, and is ignored since lake.url is set."
                        + ConfluentKeys.counterpart(key)
                                .map(own -> " Use " + own + ".")
                                .orElse(""));
            } else {
                settings.put(key, value);
            }
        });
        return new Translation(settings, Map.of(), Map.of(), warnings);
    }

    private static boolean has(Map<String, String> config, String key) {
        return !config.getOrDefault(key, "").isBlank();
    }
}

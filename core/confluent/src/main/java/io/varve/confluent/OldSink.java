package io.varve.confluent;

import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a sink of Confluent's with a given config leaves in its store. */
public final class OldSink {
    private final Map<String, String> config;

    /**
     * What a file's name tells.
     *
     * @param lastOffset only the HDFS sink gives it
     * @param sibling whether it holds the keys or the headers of a file of values
     */
    public record FileName(int partition, long firstOffset, OptionalLong lastOffset, boolean sibling) {}

    /** The config must be one that {@link ConfluentConfig#matches}. */
    public OldSink(Map<String, String> config) {
        this.config = config;
    }

    /** The HDFS sink resumes from its files' names, and the S3 sink from its consumer group. */
    public boolean resumesFromFiles() {
        return ConfluentConfig.isHdfs(config);
    }

    /** The most records of one partition that it wrote at a time, over all directories. */
    public long flushSize() {
        String size = text("flush.size", "");
        return size.matches("\\d{1,18}") ? Long.parseLong(size) : Long.MAX_VALUE;
    }

    /** Reads the names of one topic's files. Other names give nothing. */
    public Function<String, Optional<FileName>> fileNames(String topic) {
        String delimiter = Pattern.quote(resumesFromFiles() ? "+" : text("file.delim", "+"));
        String offset = delimiter + "0*(\\d{1,18})";
        Pattern pattern = Pattern.compile(Pattern.quote(topic) + delimiter + "(\\d{1,9})" + offset
                + (resumesFromFiles() ? offset : "()") + "(\\.keys|\\.headers)?(?:[^\\d+].*)?");
        return name -> Optional.of(pattern.matcher(name))
                .filter(Matcher::matches)
                .map(parts -> new FileName(
                        Integer.parseInt(parts.group(1)),
                        Long.parseLong(parts.group(2)),
                        parts.group(3).isEmpty()
                                ? OptionalLong.empty()
                                : OptionalLong.of(Long.parseLong(parts.group(3))),
                        parts.group(4) != null));
    }

    /** Where the HDFS sink keeps a table's open files, relative to the lake. */
    public String temporaryDirectory(String table) {
        int cut = table.lastIndexOf('/') + 1;
        return table.substring(0, cut) + "+tmp/" + table.substring(cut);
    }

    /** The directory of the HDFS sink's write-ahead logs for a topic, each of them at {@code PARTITION/log}. */
    public String logsUrl(String topic) {
        String directory = text("logs.dir", "logs").replace("${topic}", topic);
        Matcher groups = Pattern.compile(text("topic.capture.groups.regex", "")).matcher(topic);
        for (int i = 1; groups.matches() && i <= groups.groupCount(); i++) {
            directory = directory.replace("${" + i + "}", String.valueOf(groups.group(i)));
        }
        return text("store.url", text("hdfs.url", "")) + "/" + directory + "/" + topic;
    }

    private String text(String key, String fallback) {
        String value = config.getOrDefault(key, "").strip();
        return value.isEmpty() ? fallback : value;
    }
}

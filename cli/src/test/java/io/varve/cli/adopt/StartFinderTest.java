package io.varve.cli.adopt;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.confluent.OldSink;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class StartFinderTest {
    private static final OldSink S3 = new OldSink(Map.of("s3.bucket.name", "b", "flush.size", "12"));

    private final Map<OldFile, List<Long>> files = new HashMap<>();
    private final AdoptionMessages messages = new AdoptionMessages();

    @Test
    void leavesEachRecordBelowTheStartInOneFileWhereverTheGroupStands() {
        for (int seed = 0; seed < 1000; seed++) {
            Random random = new Random(seed);
            files.clear();
            List<Long> batchEnds = writeBatches(random);
            long end = batchEnds.get(batchEnds.size() - 1);
            long committed = random.nextLong(end + 1);

            PartitionStart start = find(S3, OptionalLong.of(committed), 0, end);

            long offset = start.offset().orElseThrow();
            start.aside().forEach(files::remove);
            assertThat(files.values().stream().flatMap(List::stream).sorted())
                    .as("seed %d", seed)
                    .containsExactlyElementsOf(
                            LongStream.range(0, offset).boxed().toList());
            assertThat(offset)
                    .as("seed %d", seed)
                    .isBetween(batchEnds.stream().filter(e -> e <= committed).reduce(0L, Math::max), committed);
        }
        assertThat(messages.errors()).isEmpty();
    }

    /** As the S3 sink does: each batch is spread over directories, and each of its files is named by its first record. */
    private List<Long> writeBatches(Random random) {
        List<Long> ends = new ArrayList<>();
        long offset = 0;
        for (int batch = 0; batch < 5; batch++) {
            Map<Integer, List<Long>> directories = new HashMap<>();
            for (int left = 1 + random.nextInt(12); left > 0; left--) {
                directories
                        .computeIfAbsent(batch + random.nextInt(3), d -> new ArrayList<>())
                        .add(offset++);
            }
            directories.forEach((directory, offsets) ->
                    files.put(file(S3, "d=" + directory + "/t+0+%010d.json".formatted(offsets.get(0))), offsets));
            ends.add(offset);
        }
        return ends;
    }

    @Test
    void countsSiblingsOnceAndTombstonesByTheirKeys() {
        add(S3, "d=1/t+0+0000000000.json", 0L, 2L);
        add(S3, "d=1/t+0+0000000000.keys.avro", 0L, 2L);
        add(S3, "tombstone/t+0+0000000001.keys.avro", 1L, 3L);
        assertThat(find(S3, OptionalLong.of(4), 0, 4).aside()).isEmpty();
        assertThat(find(S3, OptionalLong.of(3), 0, 4).aside()).hasSize(3);
    }

    @Test
    void loadsAgainAPartitionThatTheGroupNeverCommitted() {
        add(S3, "d=1/t+0+0000000005.json", 5L);
        PartitionStart start = find(S3, OptionalLong.empty(), 0, 9);
        assertThat(start.offset()).hasValue(5);
        assertThat(start.needsGroupSetBack()).isTrue();
    }

    @Test
    void neverMovesAsideWhatKafkaCannotGiveAgain() {
        add(S3, "d=1/t+0+0000000005.json", 5L, 6L);
        find(S3, OptionalLong.of(5), 6, 9);
        find(S3, OptionalLong.of(0), 0, 3);
        assertThat(messages.errors())
                .satisfiesExactly(
                        expired -> assertThat(expired).contains("dropped the records below offset 6"),
                        recreated -> assertThat(recreated).contains("ends at 3"));
    }

    @Test
    void readsOnlyItsOwnTopicsNames() {
        var names = new OldSink(Map.of("s3.bucket.name", "b", "file.delim", "-")).fileNames("a-1");
        assertThat(names.apply("a-1-2-007.headers.snappy.parquet"))
                .hasValue(new OldSink.FileName(2, 7, OptionalLong.empty(), true));
        assertThat(names.apply("a-2-2-007.json")).isEmpty();
        assertThat(names.apply("20261225T093000123-5f0c2a9be4d17c03.json")).isEmpty();
    }

    private void add(OldSink sink, String path, Long... offsets) {
        files.put(file(sink, path), List.of(offsets));
    }

    private static OldFile file(OldSink sink, String path) {
        return new OldFile(
                path,
                1,
                sink.fileNames("t").apply(path.substring(path.indexOf('/') + 1)).orElseThrow());
    }

    private PartitionStart find(OldSink sink, OptionalLong committed, long logStart, long logEnd) {
        GroupPosition position = new GroupPosition(new TopicPartition("t", 0), committed, logStart, logEnd);
        return new StartFinder(
                        sink,
                        position,
                        List.copyOf(files.keySet()),
                        file -> OptionalLong.of(files.get(file).size()),
                        messages)
                .find();
    }
}

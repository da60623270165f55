package io.varve.upsert.index;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.cdc.fold.RowKey;
import io.varve.common.UserException;
import io.varve.table.file.DataFile;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.upsert.index.ShardIndex.Copied;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Row n of the file named N has the key N + n. */
class ShardIndexTest {
    private final List<String> read = new ArrayList<>();

    @TempDir
    Path folder;

    @Test
    void findsEveryRowOfAKeyInFilesThatDoNotFitInMemory() {
        List<DataFile> files = List.of(file(0, 600_000), file(599_999, 10));

        assertThat(find(new ShardIndex(folder), files, 0, 524_288, 599_999, 700_000))
                .containsExactlyInAnyOrder("0#0", "0#524288", "0#599999", "599999#0");
    }

    @Test
    void readsEachFileOnceAlsoAcrossARestartAndKeepsFewRuns() throws IOException {
        List<DataFile> files = new ArrayList<>();
        for (int i = 0; i < 100; i++) {
            files.add(file(i * 50, 50));
            assertThat(find(new ShardIndex(folder), files, 7)).containsExactly("0#7");
        }

        assertThat(read).hasSize(100);
        assertThat(runs()).hasSizeLessThan(6);
    }

    @Test
    void dropsTheEntriesOfFilesThatAreGone() {
        ShardIndex index = new ShardIndex(folder);
        find(index, List.of(file(0, 1000), file(1000, 10)), 1);

        assertThat(find(index, List.of(file(1000, 10)), 1, 1001)).containsExactly("1000#1");
        assertThat(index.bytes()).isEqualTo(10 * IndexRun.ENTRY_BYTES);
    }

    @Test
    void newAndCompactedFilesAreFoundWithoutBeingRead() {
        ShardIndex index = new ShardIndex(folder);
        find(index, List.of(file(0, 500)), 1);
        Hashes added = Hashes.of(
                LongStream.range(1000, 1300).mapToObj(ShardIndexTest::hash).toList());
        index.add(List.of(staged(1000, 100), staged(1100, 200)), added);
        assertThat(find(index, List.of(file(0, 500), file(1000, 100), file(1100, 200)), 1099, 1100))
                .containsExactlyInAnyOrder("1000#99", "1100#0");

        index.addCopies(Map.of(
                staged(7000, 695),
                List.of(
                        new Copied(file(0, 500), new KeptRows(500, Roaring64NavigableMap.bitmapOf(0, 63, 64, 498), 0)),
                        new Copied(file(1100, 200), new KeptRows(200, Roaring64NavigableMap.bitmapOf(5), 496)))));

        List<DataFile> compacted = List.of(file(1000, 100), file(7000, 695));
        List<String> expected = List.of("7000#0", "7000#62", "7000#495", "1000#0", "7000#496", "7000#694");
        for (ShardIndex one : List.of(index, new ShardIndex(folder))) {
            assertThat(find(one, compacted, 0, 1, 64, 65, 499, 1000, 1100, 1105, 1299))
                    .containsExactlyInAnyOrderElementsOf(expected);
        }
        assertThat(read).containsExactly("0");
    }

    @Test
    void damageAnywhereCostsOnlyTime() throws IOException {
        List<DataFile> files = List.of(file(0, 300));
        ShardIndex running = new ShardIndex(folder);
        long[] all = LongStream.range(0, 300).toArray();
        List<String> expected = find(running, files, all);
        for (int at = 0; at < Files.size(runs().get(0)); at += 97) {
            byte[] bytes = Files.readAllBytes(runs().get(0));
            bytes[bytes.length - 1 - at] ^= 0x10;
            Files.write(runs().get(0), bytes);

            assertThat(find(new ShardIndex(folder), files, all)).isEqualTo(expected);
        }
        assertThat(find(running, files, all)).isEqualTo(expected);
    }

    @Test
    void tooLittleDiskSaysHowMuchIsNeeded() {
        assertThatThrownBy(() -> find(new ShardIndex(folder), List.of(file(0, 1L << 50)), 1))
                .isInstanceOf(UserException.class)
                .hasMessageMatching(".* needs \\d+ MiB more .* buffer.dir .*");
    }

    private List<String> find(ShardIndex index, List<DataFile> files, long... keys) {
        Hashes unsorted =
                Hashes.of(LongStream.of(keys).mapToObj(ShardIndexTest::hash).toList());
        Hashes hashes = Hashes.of(
                Arrays.stream(unsorted.order()).mapToObj(unsorted::get).toList());
        return index
                .find(hashes, files, file -> true, file -> row -> true, (file, visitor) -> {
                    read.add(file.path());
                    for (long row = 0; row < file.rows(); row++) {
                        visitor.visit(hash(Long.parseLong(file.path()) + row), row);
                    }
                })
                .stream()
                .map(match -> match.file().path() + "#" + match.row())
                .toList();
    }

    private List<Path> runs() throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.toList();
        }
    }

    private static DataFile file(long firstKey, long rows) {
        return new DataFile(Long.toString(firstKey), 1, Instant.EPOCH, PartitionValues.NONE, rows);
    }

    private static StagedFile staged(long firstKey, long rows) {
        return new StagedFile(Long.toString(firstKey), rows, 1, PartitionValues.NONE, List.of(), "", 0);
    }

    private static RowKey hash(long key) {
        return new RowKey(ByteBuffer.allocate(16)
                .putLong(new SplittableRandom(key).nextLong())
                .putLong(key)
                .array());
    }
}

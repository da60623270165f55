package io.varve.connector.buffer;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RowBufferTest {
    private record Row(int tag, ByteBuffer bytes) {}

    @TempDir
    Path folder;

    private final Arena arena = new Arena(1 << 20);

    @Test
    void givesBackEachDirectorysRowsInOrderWhateverWasSpilled() throws IOException {
        for (int seed = 0; seed < 40; seed++) {
            Random random = new Random(seed);
            SpillSpace disk = new SpillSpace(folder, random.nextBoolean() ? 1 << 30 : 400_000, Clock.systemUTC());
            RowBuffer buffer = new RowBuffer(arena, disk);
            Map<String, List<Row>> expected = new LinkedHashMap<>();
            int directories = 1 + random.nextInt(50);
            for (int i = 0; i < 1_500; i++) {
                int longest = random.nextInt(300) == 0 ? 700_000 : random.nextInt(30) == 0 ? 40_000 : 200;
                byte[] row = new byte[random.nextInt(longest)];
                random.nextBytes(row);
                String directory = "d=" + random.nextInt(directories);
                buffer.add(directory, i, row, row.length);
                expected.computeIfAbsent(directory, d -> new ArrayList<>()).add(new Row(i, ByteBuffer.wrap(row)));
                if (random.nextInt(400) == 0) {
                    buffer.spill();
                }
            }
            buffer.seal();

            assertThat(read(buffer)).as("seed %d", seed).isEqualTo(expected);
            assertThat(arena.usedByOpenBuffers()).isZero();
            buffer.release();
            assertThat(arena.used()).isZero();
            assertThat(disk.used()).isZero();
            assertThat(folder).isEmptyDirectory();
        }
    }

    @Test
    void spillingFreesAllButTheIndex() {
        SpillSpace disk = new SpillSpace(folder, 1 << 30, Clock.systemUTC());
        RowBuffer buffer = new RowBuffer(arena, disk);
        for (int i = 0; i < 5_000; i++) {
            buffer.add("d", 0, new byte[100], 100);
        }
        assertThat(arena.used()).isGreaterThan(500_000);

        buffer.spill();

        assertThat(arena.used()).isLessThan(2_000);
        assertThat(disk.used()).isEqualTo(buffer.bytes());
        buffer.release();
    }

    @ParameterizedTest
    @CsvSource({"6000, 108", "8000, 864108"})
    void aSpilledBatchIsSealedWithAQuarterOfTheMemoryLeft(int laterRows, long onDisk) {
        SpillSpace disk = new SpillSpace(folder, 1 << 30, Clock.systemUTC());
        RowBuffer buffer = new RowBuffer(arena, disk);
        buffer.add("d", 0, new byte[100], 100);
        buffer.spill();
        for (int i = 0; i < laterRows; i++) {
            buffer.add("d", 0, new byte[100], 100);
        }

        buffer.seal();

        assertThat(arena.used()).isLessThan(arena.budget() / 4 * 3);
        assertThat(disk.used()).isEqualTo(onDisk);
        buffer.release();
    }

    @Test
    void keepsRowsInMemoryWhenTheFolderCannotBeUsed() throws IOException {
        SpillSpace disk = new SpillSpace(Files.createFile(folder.resolve("a-file")), 1 << 30, Clock.systemUTC());
        RowBuffer buffer = new RowBuffer(arena, disk);
        buffer.add("d", 7, new byte[] {1, 2}, 2);

        buffer.spill();

        assertThat(disk.used()).isZero();
        assertThat(read(buffer)).isEqualTo(Map.of("d", List.of(new Row(7, ByteBuffer.wrap(new byte[] {1, 2})))));
    }

    private static Map<String, List<Row>> read(RowBuffer buffer) throws IOException {
        Map<String, List<Row>> found = new LinkedHashMap<>();
        for (String directory : buffer.directories()) {
            List<Row> rows = new ArrayList<>();
            buffer.read(
                    directory,
                    (tag, bytes, offset, length) -> rows.add(
                            new Row(tag, ByteBuffer.wrap(Arrays.copyOfRange(bytes, offset, offset + length)))));
            found.put(directory, rows);
        }
        return found;
    }
}

package io.varve.formats.parquet.write;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.row.binary.Bytes;
import java.io.IOException;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.xerial.snappy.Snappy;

class QuickSnappyTest {
    @Test
    void theSnappyLibraryReadsBackEveryPage() throws IOException {
        for (int seed = 0; seed < 400; seed++) {
            Random random = new Random(seed);
            long[] values = new long[1 + random.nextInt(seed % 20 == 0 ? 20_000 : 600)];
            byte[] levels = new byte[random.nextInt(100)];
            random.nextBytes(levels);
            Bytes page = new Bytes();
            page.write(levels);
            long base = seed % 3 == 0 ? 0 : random.nextLong();
            int spread = random.nextInt(Long.SIZE);
            for (int i = 0; i < values.length; i++) {
                boolean repeats = i > 0 && random.nextInt(8) < seed % 9;
                int back = seed % 2 == 0 ? 1 : 1 + random.nextInt(Math.max(1, Math.min(i, 300)));
                values[i] = repeats ? values[i - back] : base + (random.nextLong() >> spread);
                page.writeLongLE(values[i]);
            }
            Bytes compressed = new Bytes();

            QuickSnappy.compressLongs(page, values, values.length, compressed);

            assertThat(Snappy.uncompress(compressed.toArray()))
                    .as("seed %d", seed)
                    .isEqualTo(page.toArray());
            compressed.clear();
            QuickSnappy.store(page, compressed);
            assertThat(Snappy.uncompress(compressed.toArray()))
                    .as("seed %d", seed)
                    .isEqualTo(page.toArray());
        }
    }
}

package io.varve.upsert.index;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.cdc.fold.RowKey;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HashesTest {
    /** Few values of each half make equal hashes, and hashes that differ only in their last bits. */
    @ParameterizedTest
    @CsvSource({"0, 1", "1, 1", "1024, 2", "3000, 40", "3000, 100000"})
    void theOrderIsThatOfAStableSort(int size, int values) {
        Random random = new Random(size + values);
        List<RowKey> keys = Stream.generate(() -> new RowKey(ByteBuffer.allocate(Hashes.HASH_BYTES)
                        .putLong(new SplittableRandom(random.nextInt(values)).nextLong() ^ random.nextInt(2))
                        .putLong(random.nextInt(3) - 1)
                        .array()))
                .limit(size)
                .toList();
        Hashes hashes = Hashes.of(keys);

        List<Integer> expected = IntStream.range(0, size)
                .boxed()
                .sorted(Comparator.comparingLong(hashes::high).thenComparingLong(hashes::low))
                .toList();
        assertThat(Arrays.stream(hashes.order()).boxed().toList()).isEqualTo(expected);

        Hashes sorted = Hashes.of(expected.stream().map(keys::get).toList());
        keys.forEach(key -> assertThat(sorted.get(sorted.search(key))).isEqualTo(key));
        assertThat(sorted.search(new RowKey(new byte[Hashes.HASH_BYTES]))).isEqualTo(-1);
    }
}

package io.varve.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the commit protocol assumes of a store. A store is supported only if it passes. */
public abstract class StoreContract {
    private Store store;

    /** A store that the tests may make directories in. */
    protected abstract Store root();

    protected boolean listsUploads() {
        return true;
    }

    @BeforeEach
    void takeAnEmptyDirectory() {
        store = root().child("t-" + UUID.randomUUID());
    }

    @Test
    void aProbePassesAndLeavesNothing() {
        store.probe();
        assertThat(store.list("")).isEmpty();
        assertThat(store.staged()).isEmpty();
    }

    @Test
    void createKeepsTheFirstContentAndReplaceTheLast() {
        assertThat(store.create("a/b/c", bytes("one"))).isTrue();
        assertThat(store.create("a/b/c", bytes("two"))).isFalse();
        assertThat(text("a/b/c")).isEqualTo("one");
        store.replace("a/b/c", bytes("three"));
        assertThat(text("a/b/c")).isEqualTo("three");
        assertThat(store.create("_SUCCESS", new byte[0])).isTrue();
        assertThat(store.list("")).extracting(Store.Entry::path).containsExactlyInAnyOrder("a/b/c", "_SUCCESS");
    }

    @Test
    void whatIsMissingIsEmpty() {
        store.delete("no/file");
        assertThat(store.read("no/file")).isEmpty();
        assertThat(store.stat("no/file")).isEmpty();
        assertThat(store.list("no")).isEmpty();
        assertThat(store.directories("no")).isEmpty();
        assertThat(store.first("no", name -> true)).isEmpty();
        assertThatThrownBy(() -> store.open("no/file"))
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.isOutage()).isFalse())
                .hasMessageContaining(store.url() + "/no/file");
    }

    @Test
    void listingsStayInsideTheirDirectory() {
        for (String path : List.of("d/1/deep", "d/3", "d/2", "d/.hidden", "d2/0", "d.x")) {
            store.create(path, bytes(path));
        }
        assertThat(store.list("d"))
                .extracting(Store.Entry::path)
                .containsExactlyInAnyOrder("d/1/deep", "d/2", "d/3", "d/.hidden");
        assertThat(store.child("d").list("1")).extracting(Store.Entry::path).containsExactly("1/deep");
        assertThat(store.child("d").url()).isEqualTo(store.url() + "/d");
        assertThat(store.directories("d")).containsExactly("1");
        assertThat(store.directories("")).contains("d", "d2").doesNotContain("d.x");
        assertThat(store.first("d", name -> !name.startsWith("."))).contains("2");
        assertThat(store.sizesAfter("d", "0")).containsOnlyKeys("2", "3").containsEntry("2", 3L);
        assertThat(store.sizesAfter("d", "2")).containsOnlyKeys("3");
        assertThat(store.sizesAfter("no", "2")).isEmpty();
        assertThat(store.stat("d")).isEmpty();
        Store.Entry entry = store.stat("d/2").orElseThrow();
        assertThat(entry.bytes()).isEqualTo(3);
        assertThat(Duration.between(entry.modified(), Instant.now()).abs()).isLessThan(Duration.ofMinutes(10));
    }

    @Test
    void theFirstNameIsFoundPastUnwantedOnes() {
        for (int i = 10; i < 35; i++) {
            store.create("d/" + i, new byte[0]);
        }
        assertThat(store.first("d", name -> name.startsWith("3"))).contains("30");
    }

    @Test
    void pathsAreLiteral() throws IOException {
        String path = "city=Köln 東京+c%2F%3A&d#[x]*{y}/part 1.json";
        assertThat(store.complete(path, stage(path, bytes("x")))).isTrue();
        assertThat(store.list("")).extracting(Store.Entry::path).containsExactly(path);
        assertThat(store.directories("")).contains("city=Köln 東京+c%2F%3A&d#[x]*{y}");
        assertThat(text(path)).isEqualTo("x");
        assertThatThrownBy(() -> store.create("a/../../b", bytes("x"))).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void anUploadIsHiddenUntilCompletedAndNeverComesBack() throws IOException {
        String handle = stage("dt=1/f.parquet", bytes("rows"));
        assertThat(store.stat("dt=1/f.parquet")).isEmpty();
        assertThat(store.list("")).noneMatch(file -> file.path().endsWith(".parquet"));

        assertThat(store.complete("dt=1/f.parquet", handle)).isTrue();
        assertThat(store.complete("dt=1/f.parquet", handle)).isTrue();
        store.abort("dt=1/f.parquet", handle);
        assertThat(text("dt=1/f.parquet")).isEqualTo("rows");

        store.delete("dt=1/f.parquet");
        assertThat(store.complete("dt=1/f.parquet", handle)).isFalse();
        assertThat(store.list("")).isEmpty();
    }

    @Test
    void anAbortedUploadCannotBeCompleted() throws IOException {
        String handle = stage("f", bytes("rows"));
        store.abort("f", handle);
        store.abort("f", handle);
        assertThat(store.complete("f", handle)).isFalse();
        assertThat(store.staged()).isEmpty();
    }

    @Test
    void aListedUploadCanBeAborted() throws IOException {
        String handle = stage("d/f", bytes("rows"));
        List<Store.Staged> staged = store.staged();
        assertThat(staged).hasSize(listsUploads() ? 1 : 0);
        for (Store.Staged upload : staged) {
            assertThat(upload.id()).isEqualTo(Store.Staged.idOf(handle));
            store.abort(upload.path(), upload.id());
        }
        assertThat(store.complete("d/f", handle)).isEqualTo(!listsUploads());
    }

    @Test
    void anUnfinishedUploadLeavesNothing() throws IOException {
        try (Store.Upload upload = store.upload("f")) {
            upload.out().write(new byte[9 << 20]);
        }
        assertThat(store.list("")).isEmpty();
        assertThat(store.staged()).isEmpty();
    }

    @Test
    void filesOfNoPartAndOfSeveralAreReadBackFromAnyPosition() throws IOException {
        assertThat(store.complete("empty", stage("empty", new byte[0]))).isTrue();
        try (SeekableByteChannel empty = store.open("empty")) {
            assertThat(empty.read(ByteBuffer.allocate(1))).isEqualTo(-1);
        }

        byte[] content = new byte[(9 << 20) + 17];
        new Random(1).nextBytes(content);
        assertThat(store.complete("large", stage("large", content))).isTrue();
        try (SeekableByteChannel file = store.open("large")) {
            assertThat(file.size()).isEqualTo(content.length);
            for (int position : new int[] {content.length - 8, 5, 900, (8 << 20) - 3}) {
                assertThat(Channels.newInputStream(file.position(position)).readNBytes(8))
                        .isEqualTo(Arrays.copyOfRange(content, position, position + 8));
            }
            assertThat(Arrays.mismatch(Channels.newInputStream(file.position(0)).readAllBytes(), content))
                    .isEqualTo(-1);
        }
    }

    @Test
    void filesOfNoPartOneAndSeveralGoStraightInPlace() throws IOException {
        for (int size : new int[] {0, 100, (8 << 20) + 1}) {
            byte[] content = new byte[size];
            new Random(size).nextBytes(content);
            try (Store.Upload upload = store.upload("d/" + size)) {
                upload.out().write(content);
                assertThat(upload.finishInPlace()).isTrue();
            }
            assertThat(Arrays.mismatch(store.read("d/" + size).orElseThrow(), content))
                    .isEqualTo(-1);
        }
        assertThat(store.staged()).isEmpty();
    }

    @Test
    void oneOfManyRacingWritersGetsAName() throws Exception {
        for (int round = 0; round < 5; round++) {
            String path = "log/" + round;
            List<Boolean> won = race(12, writer -> store.create(path, bytes("writer " + writer)));
            assertThat(won).containsOnlyOnce(true);
            assertThat(text(path)).isEqualTo("writer " + won.indexOf(true));
        }
    }

    /** One of several writers that start together. */
    public interface Racer {
        boolean run(int writer) throws Exception;
    }

    public static List<Boolean> race(int writers, Racer racer) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(writers);
        try {
            CyclicBarrier start = new CyclicBarrier(writers);
            List<Future<Boolean>> running = new ArrayList<>();
            for (int i = 0; i < writers; i++) {
                int writer = i;
                running.add(threads.submit(() -> {
                    start.await();
                    return racer.run(writer);
                }));
            }
            List<Boolean> results = new ArrayList<>();
            for (Future<Boolean> result : running) {
                results.add(result.get());
            }
            return results;
        } finally {
            threads.shutdownNow();
        }
    }

    private String stage(String path, byte[] content) throws IOException {
        try (Store.Upload upload = store.upload(path)) {
            upload.out().write(content);
            upload.out().close();
            return upload.finish();
        }
    }

    private String text(String path) {
        return new String(store.read(path).orElseThrow(), UTF_8);
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}

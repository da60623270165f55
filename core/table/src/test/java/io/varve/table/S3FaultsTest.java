package io.varve.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.Stores;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.Staging;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.testkit.S3Relay;
import io.varve.testkit.S3Relay.Reply;
import io.varve.testkit.S3Relay.Request;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A real table on a real S3 server, with faults on the wire between them. */
class S3FaultsTest {
    private static final SourcePartition SOURCE = new SourcePartition("", "orders", 0);
    private static final String FILE = "dt=1/f.json";
    private static final Predicate<Request> ENTRY = request -> request.is("PUT", ".commit");
    private static final Predicate<Request> COMPLETION = request -> request.is("POST", "uploadId");
    private static final Predicate<Request> ANY = request -> true;

    private final S3Relay relay = new S3Relay(S3Server.shared());
    private final Store store = Stores.open(S3Server.shared().url("faults-" + UUID.randomUUID()), relay.settings());
    private final Table table = open();

    @AfterEach
    void stop() {
        store.close();
        relay.close();
    }

    @Test
    void aLostReplyToAnEntryLandsItOnce() throws IOException {
        Commit commit = commit();
        inject(ENTRY, 1, (request, server) -> drop(server));

        assertThat(commit.attempt())
                .isInstanceOfSatisfying(
                        Commit.Landed.class,
                        landed -> assertThat(landed.version()).isEqualTo(2));

        assertThat(relay.requests()).filteredOn(ENTRY).hasSize(2);
        assertPublishes();
    }

    @Test
    void aLostReplyToACompletionIsJudgedByTheFile() throws IOException {
        commit().attempt();
        inject(COMPLETION, Integer.MAX_VALUE, (request, server) -> drop(server));

        assertPublishes();
    }

    @Test
    void a409DoesNotMeanThatTheNameIsTaken() {
        inject(ANY, 2, (request, server) -> Reply.error(409, "ConditionalRequestConflict"));
        assertThat(store.create("a", new byte[] {1})).isTrue();

        inject(ANY, Integer.MAX_VALUE, (request, server) -> Reply.error(409, "ConditionalRequestConflict"));
        assertFails(() -> store.create("b", new byte[] {1}), true, "409");
    }

    @ParameterizedTest
    @CsvSource({"503,SlowDown", "500,InternalError"})
    void anOutageLeavesTheOutcomeUnknownAndTheFileStaged(int status, String code) throws IOException {
        Commit commit = commit();
        inject(ENTRY, Integer.MAX_VALUE, (request, server) -> Reply.error(status, code));
        assertFails(commit::attempt, true, code);
        assertThat(store.staged()).hasSize(1);

        relay.follow((request, server) -> server.get());

        assertThat(commit.attempt()).isInstanceOf(Commit.Landed.class);
        assertPublishes();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "<Error><Code>InternalError</Code></Error>",
                "<Error><Code>Unheard</Code></Error>",
                "",
                "  ",
                "<Complete"
            })
    void a200ThatCompletedNothingIsNeitherSuccessNorAnExpiredUpload(String body) throws IOException {
        commit().attempt();
        inject(COMPLETION, Integer.MAX_VALUE, (request, server) -> Reply.of(200, body));
        assertFails(() -> PendingCommits.of(table).publish(pending -> true), true, FILE);
        assertThat(open().state().orElseThrow().isFullyVisible()).isFalse();

        relay.follow((request, server) -> server.get());

        assertPublishes();
    }

    @Test
    void anEmptyPageWithATokenIsNotAnEmptyLog() throws IOException {
        commit();
        String page = "<ListBucketResult><IsTruncated>%s</IsTruncated>%s</ListBucketResult>";
        String entry = "<Contents><Key>" + store.url().substring("s3://lake/".length()) + "/_varve/log/"
                + (Long.MAX_VALUE - 1) + ".commit</Key></Contents>";
        inject(
                request -> request.is("GET", "list-type"),
                2,
                (request, server) -> Reply.of(
                        200,
                        request.is("GET", "continuation-token=more")
                                ? page.formatted(false, entry)
                                : page.formatted(true, "<NextContinuationToken>more</NextContinuationToken>")));

        assertThat(open().state().orElseThrow().version()).isEqualTo(1);
    }

    @Test
    void aStoreThatIgnoresTheConditionIsRefused() {
        inject(request -> request.header("If-None-Match") != null, 2, (request, server) -> {
            Reply reply = server.get();
            return reply.status() == 412 ? Reply.of(200, "") : reply;
        });

        assertFails(store::probe, false, "ignores If-None-Match");
    }

    @Test
    void aForbiddenReadIsNotAMissingFile() {
        inject(ANY, Integer.MAX_VALUE, (request, server) -> Reply.error(403, "AccessDenied"));

        assertFails(() -> store.stat(FILE), false, "AccessDenied");
        assertFails(() -> store.read(FILE), false, "docs/reference/storage.md");
    }

    @Test
    void aServerThatDoesNotAnswerIsAnOutageThatNamesIt() {
        inject(ANY, Integer.MAX_VALUE, (request, server) -> Reply.NONE);

        assertFails(store::probe, true, S3Server.shared().endpoint() + ": Unable to execute HTTP request");
    }

    @ParameterizedTest
    @CsvSource({
        "409,InvalidBucketState",
        "505,HttpVersionNotSupported",
        "200,EntityTooSmall",
        "200,KMS.DisabledException"
    })
    void aRefusalUnderTheStatusOfAnOutageIsNotWaitedOut(int status, String code) throws IOException {
        commit().attempt();
        inject(COMPLETION, Integer.MAX_VALUE, (request, server) -> Reply.error(status, code));

        assertFails(() -> PendingCommits.of(table).publish(pending -> true), false, code);
    }

    @Test
    void aKeyThatXmlCannotHoldStartsNoUpload() {
        assertFails(() -> store.upload("city=\uFFFF/f"), false, "U+FFFF");
        assertThat(relay.requests()).isEmpty();
    }

    private Table open() {
        return Tables.format("directory")
                .open(TableLocation.of(store), Map.of(), TableContext.system("test", Runnable::run));
    }

    private Commit commit() throws IOException {
        table.create(new Layout("json", "", "UTC"));
        table.update(state -> Update.ofSources(Map.of(SOURCE, Progress.UNKNOWN.withOwner("sink"))));
        try (Staging staging = table.stage(PartitionValues.unknown("dt=1"), "f.json")) {
            staging.out().write("row".getBytes(UTF_8));
            OffsetRange range = new OffsetRange(Progress.NONE, 0, 1, 0, 0, 0);
            return table.commit(
                    CommitRequest.append("sink", Map.of(SOURCE, range), List.of(staging.finish(1, List.of()))));
        }
    }

    private void inject(Predicate<Request> which, int times, S3Relay.Script fault) {
        AtomicInteger left = new AtomicInteger(times);
        relay.requests().clear();
        relay.follow((request, server) ->
                which.test(request) && left.getAndDecrement() > 0 ? fault.answer(request, server) : server.get());
    }

    private static Reply drop(Supplier<Reply> server) {
        server.get();
        return Reply.NONE;
    }

    private void assertPublishes() {
        TableState state = PendingCommits.of(table).publish(pending -> true);
        assertThat(state.isFullyVisible()).isTrue();
        assertThat(state.rows()).isEqualTo(1);
        assertThat(store.read(FILE).orElseThrow()).asString(UTF_8).isEqualTo("row");
    }

    private void assertFails(Runnable call, boolean outage, String cause) {
        assertThatThrownBy(call::run)
                .isInstanceOfSatisfying(
                        StoreException.class,
                        e -> assertThat(e.isOutage()).as(e.getMessage()).isEqualTo(outage))
                .hasMessageContainingAll(store.url(), cause)
                .hasMessageNotContaining(S3Server.SECRET_KEY);
    }
}

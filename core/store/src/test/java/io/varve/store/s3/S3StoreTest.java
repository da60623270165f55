package io.varve.store.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.Store;
import io.varve.store.StoreContract;
import io.varve.store.StoreException;
import io.varve.store.Stores;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.exception.SdkClientException;

class S3StoreTest extends StoreContract {
    private static final S3Server SERVER = S3Server.shared();
    private static final Store STORE = Stores.open(SERVER.url("contract"), SERVER.settings());

    @AfterAll
    static void close() {
        STORE.close();
    }

    @Override
    protected Store root() {
        return STORE;
    }

    @Test
    void aWrongSecretIsARefusalThatDoesNotShowIt() {
        Map<String, String> settings = new HashMap<>(SERVER.settings());
        settings.put("aws.secret.access.key", "hunter2-hunter2");
        try (Store store = Stores.open(SERVER.url("x"), settings)) {
            assertThatThrownBy(store::probe)
                    .isInstanceOfSatisfying(
                            StoreException.class, e -> assertThat(e.isOutage()).isFalse())
                    .hasMessageContainingAll("s3://lake/x", "SignatureDoesNotMatch", "Check the credentials")
                    .hasMessageNotContaining("hunter2");
        }
    }

    @Test
    void aMissingBucketIsNotAnEmptyLog() {
        try (Store store = Stores.open("s3://no-bucket/x", SERVER.settings())) {
            assertThatThrownBy(() -> store.first("log", name -> true)).hasMessageContaining("Create the bucket");
            assertThatThrownBy(() -> store.read("entry")).hasMessageContaining("NoSuchBucket");
        }
    }

    @Test
    void aServerThatCannotBeReachedIsNamedWithItsSetting() throws IOException {
        Map<String, String> settings = new HashMap<>(SERVER.settings());
        try (ServerSocket closed = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            settings.put("s3.endpoint", "http://127.0.0.1:" + closed.getLocalPort());
        }
        try (Store store = Stores.open(SERVER.url("x"), settings)) {
            assertThatThrownBy(() -> store.read("entry"))
                    .isInstanceOfSatisfying(
                            StoreException.class, e -> assertThat(e.isOutage()).isTrue())
                    .hasMessageContainingAll(settings.get("s3.endpoint"), "check s3.endpoint");
        }
        assertThat(S3Failures.describe(
                        SdkClientException.create("See cause", new UnknownHostException("lake.invalid"))))
                .contains("lake.invalid", "check s3.endpoint");
    }
}

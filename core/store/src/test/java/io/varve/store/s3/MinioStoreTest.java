package io.varve.store.s3;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.store.Store;
import io.varve.store.StoreContract;
import io.varve.store.Stores;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.Tag;

@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class MinioStoreTest extends StoreContract {
    private static S3Server server;
    private static Store store;

    @BeforeAll
    static void start() {
        server = S3Server.minio();
        store = Stores.open(server.url("contract"), server.settings());
    }

    @AfterAll
    static void stop() {
        store.close();
        server.close();
    }

    @Override
    protected Store root() {
        return store;
    }

    @Override
    protected boolean listsUploads() {
        return false;
    }

    @Test
    void objectsAreEncryptedWithTheStoresKey() throws IOException {
        assertThat(write("sse", Map.of("s3.encryption", "SSE-S3")).serverSideEncryptionAsString())
                .isEqualTo("AES256");
    }

    @Test
    void objectsAreEncryptedWithAKmsKey() throws IOException {
        HeadObjectResponse head = write("kms", Map.of("s3.encryption.kms.key.id", S3Server.MINIO_KMS_KEY));
        assertThat(head.serverSideEncryptionAsString()).isEqualTo("aws:kms");
        assertThat(head.ssekmsKeyId()).endsWith(S3Server.MINIO_KMS_KEY);
    }

    @Test
    void dataFilesHaveTheirClassAndTags() throws IOException {
        HeadObjectResponse head =
                write("tags", Map.of("s3.storage.class", "reduced_redundancy", "s3.tags", "team=data lake"));
        assertThat(head.storageClassAsString()).isEqualTo("REDUCED_REDUNDANCY");
        assertThat(server.client()
                        .getObjectTagging(
                                request -> request.bucket(S3Server.BUCKET).key("tags/f"))
                        .tagSet())
                .containsExactly(Tag.builder().key("team").value("data lake").build());
    }

    @Test
    void anAssumedRoleCanWrite() throws IOException {
        Map<String, String> role = Map.of(
                "aws.role.arn",
                "arn:aws:iam::123456789012:role/lake",
                "aws.sts.endpoint",
                server.endpoint().toString());
        assertThat(write("role", role).contentLength()).isEqualTo(9 << 20);
    }

    private static HeadObjectResponse write(String prefix, Map<String, String> more) throws IOException {
        Map<String, String> settings = new HashMap<>(server.settings());
        settings.putAll(more);
        try (Store special = Stores.open(server.url(prefix), settings);
                Store.Upload upload = special.upload("f")) {
            special.probe();
            upload.out().write(new byte[9 << 20]);
            assertThat(special.complete("f", upload.finish())).isTrue();
        }
        return server.client()
                .headObject(request -> request.bucket(S3Server.BUCKET).key(prefix + "/f"));
    }
}

package io.varve.iceberg;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.iceberg.catalog.CatalogFileIO;
import io.varve.store.StoreException;
import io.varve.testkit.S3Server;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.io.StorageCredential;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

class CatalogFileIOTest {
    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void eachPrefixOfABucketIsReadWithTheCredentialsVendedForIt() {
        S3Server s3 = S3Server.shared();
        s3.plant("vended/data/file", new byte[] {1});
        s3.plant("vended/metadata/file", new byte[] {2});
        try (CatalogFileIO io = new CatalogFileIO()) {
            io.initialize(Map.of("s3.endpoint", s3.endpoint().toString(), "client.region", "us-east-1"));
            io.setCredentials(
                    List.of(vended(s3.url("vended"), "wrong"), vended(s3.url("vended/data"), S3Server.SECRET_KEY)));

            assertThat(io.directory(s3.url("vended/data")).read("file")).contains(new byte[] {1});
            assertThatThrownBy(() -> io.directory(s3.url("vended/metadata")).read("file"))
                    .isInstanceOf(StoreException.class);
        }
    }

    private static StorageCredential vended(String prefix, String secret) {
        return StorageCredential.create(
                prefix, Map.of("s3.access-key-id", S3Server.ACCESS_KEY, "s3.secret-access-key", secret));
    }
}

package io.varve.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.common.SettingException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoresTest {
    @Test
    void staticKeysDoNotBypassTheUsersOwnProvider() {
        Map<String, String> settings = Map.of(
                "aws.access.key.id", "id", "aws.secret.access.key", "secret", "aws.credentials.provider", "my.Vault");

        assertThatThrownBy(() -> Stores.check("s3://lake", settings)).hasMessageContaining("my.Vault");
    }

    @ParameterizedTest
    @CsvSource({
        "' S3://lake/a//b/ ',s3://lake/a/b",
        "s3a://lake,s3a://lake",
        "hdfs://name:8020/a b,hdfs://name:8020/a b",
        "file:/data/x%20y,file:///data/x y",
        "/data/x/../y,file:///data/y"
    })
    void urlsAreReadAsPeopleTypeThem(String typed, String url) {
        assertThat(Stores.parse(typed)).hasToString(url);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''                         | is empty
            s3:lake                    | needs '://'
            "s3://lake"                | a quote
            url=s3://lake              | other text
            gs://lake                  | unknown scheme
            http://localhost/lake      | s3.endpoint
            s3://key:hunter2@lake      | no credentials
            s3://key:hunter/2@lake     | no credentials
            s3://lake/a/../b           | '..'
            s3://lake--usw2-az1--x-s3  | directory bucket
            s3://lake/a\uFFFFb         | U+FFFF
            hdfs://name/a:b            | HDFS does not allow
            s3://lake--usw2-az1--xa-s3 | directory bucket
            file://data/lake           | three slashes
            """)
    void aWrongUrlNamesItsCause(String url, String cause) {
        assertThatThrownBy(() -> Stores.check(url, Map.of()))
                .isInstanceOfSatisfying(
                        SettingException.class, e -> assertThat(e.key()).isEqualTo("lake.url"))
                .hasMessageContaining(cause)
                .hasMessageNotContaining("hunter");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            s3   | s3.endpoint                | localhost:9000               | s3.endpoint
            s3   | s3.proxy.url               | http://ann:hunter2@localhost | s3.proxy.url
            s3   | s3.region                  | EU (Ireland)                 | s3.region
            s3   | s3.part.bytes              | 1024                         | s3.part.bytes
            s3   | s3.storage.class           | GLACIER                      | s3.storage.class
            s3   | s3.tags                    | a=1,a=2                      | s3.tags
            s3   | s3.encryption              | sse-c                        | s3.encryption.customer.key
            s3   | s3.encryption.customer.key | hunter2                      | s3.encryption.customer.key
            s3   | aws.secret.access.key      | hunter2                      | aws.access.key.id
            s3   | aws.role.external.id       | hunter2                      | aws.role.arn
            s3   | aws.credentials.provider   | java.lang.String             | aws.credentials.provider
            hdfs | hadoop.conf.dir            | /no/such/folder              | hadoop.conf.dir
            hdfs | hdfs.kerberos.principal    | ann                          | hdfs.kerberos.keytab
            """)
    void aWrongSettingIsRefusedUnderItsKey(String scheme, String key, String value, String atFault) {
        assertThatThrownBy(() -> Stores.check(scheme + "://localhost/t", Map.of(key, value)))
                .isInstanceOfSatisfying(
                        SettingException.class, e -> assertThat(e.key()).isEqualTo(atFault))
                .hasMessageNotContaining("hunter");
    }
}

package io.varve.store.s3;

import io.varve.common.Setting;
import io.varve.store.NameRule;
import io.varve.store.Store;
import io.varve.store.StoreProvider;
import io.varve.store.StoreSettings;
import io.varve.store.StoreUrl;
import java.util.List;

/** Amazon S3, and servers that speak its protocol. */
public final class S3Provider implements StoreProvider {
    @Override
    public List<String> schemes() {
        return List.of("s3", "s3a");
    }

    @Override
    public String urlForm() {
        return "s3://BUCKET/PREFIX";
    }

    @Override
    public List<Setting> settings() {
        return S3Settings.ALL;
    }

    @Override
    public List<String> settingPrefixes() {
        return List.of(S3Settings.PROVIDER_PREFIX);
    }

    @Override
    public NameRule nameRule() {
        return S3Names::violation;
    }

    @Override
    public Store open(StoreUrl url, StoreSettings settings) {
        return S3Store.open(url, settings);
    }

    @Override
    public StoreUrl url(String scheme, String bucket, String path) {
        // A secret key may hold a slash, so the '@' that ends it may be in what looks like the path.
        if (bucket.contains("@") || (bucket.contains(":") && path.contains("@"))) {
            throw StoreUrl.invalid(
                    "must hold no credentials. Give them as aws.access.key.id and aws.secret.access.key.");
        }
        if (!bucket.matches("[A-Za-z0-9][A-Za-z0-9._-]{1,254}")) {
            throw StoreUrl.invalid("has '" + bucket + "' where the bucket's name belongs, as in s3://BUCKET/PREFIX."
                    + " A server's address goes in s3.endpoint.");
        }
        if (bucket.endsWith("--x-s3") || bucket.endsWith("--xa-s3")) {
            throw StoreUrl.invalid(
                    "names a directory bucket, which does not list in order. Use a general purpose bucket.");
        }
        return StoreUrl.of(scheme, bucket, path);
    }
}

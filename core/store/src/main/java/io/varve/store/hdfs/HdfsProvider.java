package io.varve.store.hdfs;

import io.varve.common.Setting;
import io.varve.store.NameRule;
import io.varve.store.Store;
import io.varve.store.StoreProvider;
import io.varve.store.StoreSettings;
import io.varve.store.StoreUrl;
import java.util.List;

/** HDFS, by a NameNode or a name service. */
public final class HdfsProvider implements StoreProvider {
    @Override
    public List<String> schemes() {
        return List.of("hdfs");
    }

    @Override
    public String urlForm() {
        return "hdfs://NAMENODE:PORT/PATH";
    }

    @Override
    public List<Setting> settings() {
        return HdfsSettings.ALL;
    }

    @Override
    public List<String> settingPrefixes() {
        return List.of(HdfsSettings.HADOOP_OVERRIDE);
    }

    @Override
    public NameRule nameRule() {
        return HdfsNames::violation;
    }

    @Override
    public Store open(StoreUrl url, StoreSettings settings) {
        return HdfsStore.open(url, settings);
    }

    @Override
    public StoreUrl url(String scheme, String authority, String path) {
        if (authority.contains("@")) {
            throw StoreUrl.invalid(
                    "must hold no credentials. Log in with hdfs.kerberos.principal and hdfs.kerberos.keytab.");
        }
        if (!authority.matches("([\\w.-]+|\\[[0-9A-Fa-f:]+])(:\\d{1,5})?|")) {
            throw StoreUrl.invalid("has '" + authority + "' where a NameNode's HOST:PORT or a name service belongs.");
        }
        return StoreUrl.of(scheme, authority, path);
    }
}

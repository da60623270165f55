package io.varve.confluent;

/** The HDFS sink's keys for the cluster, Kerberos and Hive. */
final class HdfsKeys {
    private HdfsKeys() {}

    static void translate(Draft draft) {
        String key = draft.text("store.url").isPresent() ? "store.url" : "hdfs.url";
        TopicsDir.translate(draft, draft.text(key).orElse(""), key);
        if (draft.isTrue("hdfs.authentication.kerberos")) {
            if (draft.text("connect.hdfs.principal").isEmpty() && !draft.isOverridden("hdfs.kerberos.principal")) {
                draft.refuse("connect.hdfs.principal", "is missing, and hdfs.authentication.kerberos needs it.");
            }
            draft.rename("connect.hdfs.principal", "hdfs.kerberos.principal");
            draft.rename("connect.hdfs.keytab", "hdfs.kerberos.keytab");
            draft.rename("hdfs.namenode.principal", "hadoop.override.dfs.namenode.kerberos.principal");
        }
        if (draft.isTrue("hive.integration")) {
            draft.set("catalog", "hive", "hive.integration");
            draft.rename("hive.metastore.uris", "catalog.url");
            draft.rename("hive.database", "catalog.database");
            if (!draft.text("hive.table.name").orElse("${topic}").equals("${topic}")) {
                draft.refuse(
                        "hive.table.name",
                        "cannot differ from the table's directory. Remove it and set"
                                + " table.name, or keep the old name as a view.");
            }
        }
    }
}

package io.varve.confluent;

/** The HDFS sink's keys for the cluster, Kerberos and Hive. */
final class HdfsKeys {
    private HdfsKeys() {}

    static void translate(TranslationBuilder builder) {
        String key = builder.text("store.url").isPresent() ? "store.url" : "hdfs.url";
        TopicsDir.translate(builder, builder.text(key).orElse(""), key);
        if (builder.isTrue("hdfs.authentication.kerberos")) {
            if (builder.text("connect.hdfs.principal").isEmpty() && !builder.isOverridden("hdfs.kerberos.principal")) {
                builder.refuse("connect.hdfs.principal", "is missing, and hdfs.authentication.kerberos needs it.");
            }
            builder.rename("connect.hdfs.principal", "hdfs.kerberos.principal");
            builder.rename("connect.hdfs.keytab", "hdfs.kerberos.keytab");
            builder.rename("hdfs.namenode.principal", "hadoop.override.dfs.namenode.kerberos.principal");
        }
        if (builder.isTrue("hive.integration")) {
            builder.set("catalog", "hive", "hive.integration");
            builder.rename("hive.metastore.uris", "catalog.url");
            builder.rename("hive.conf.dir", "catalog.hive.conf.dir");
            builder.rename("hive.database", "catalog.database");
            if (!builder.text("hive.table.name").orElse("${topic}").equals("${topic}")) {
                builder.refuse(
                        "hive.table.name",
                        "cannot differ from the table's directory. Remove it and set"
                                + " table.name, or keep the old name as a view.");
            }
        }
    }
}

package io.varve.store.hdfs;

import static io.varve.common.Setting.text;

import io.varve.common.Setting;
import java.util.List;

/** The keys of the HDFS store. */
public final class HdfsSettings {
    public static final Setting HADOOP_CONF_DIR = text(
            "hadoop.conf.dir",
            null,
            "The folder of core-site.xml and hdfs-site.xml. Keys named hadoop.override.* set single properties.");
    public static final Setting KERBEROS_PRINCIPAL = text(
            "hdfs.kerberos.principal",
            null,
            "The principal to log in to HDFS as. _HOST stands for this machine's name.");
    public static final Setting KERBEROS_KEYTAB =
            text("hdfs.kerberos.keytab", null, "The path, on each worker, of the principal's keytab.");

    /** What follows it is the name of a Hadoop property. */
    public static final String HADOOP_OVERRIDE = "hadoop.override.";

    static final List<Setting> ALL = List.of(HADOOP_CONF_DIR, KERBEROS_PRINCIPAL, KERBEROS_KEYTAB);

    private HdfsSettings() {}
}

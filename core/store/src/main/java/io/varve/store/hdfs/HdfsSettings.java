package io.varve.store.hdfs;

import static io.varve.common.Setting.text;

import io.varve.common.Setting;
import java.util.List;

/** The keys of the HDFS store. */
public final class HdfsSettings {
    public static final Setting HADOOP_CONF_DIR = text(
            "hadoop.conf.dir",
            null,
            "The directory that holds `core-site.xml` and `hdfs-site.xml`. A key `hadoop.override.PROPERTY`"
                    + " overrides one of their properties.");
    public static final Setting KERBEROS_PRINCIPAL = text(
            "hdfs.kerberos.principal",
            null,
            "The Kerberos principal that Varve logs in as. `_HOST` is replaced by the worker's host name.");
    public static final Setting KERBEROS_KEYTAB = text(
            "hdfs.kerberos.keytab", null, "The path of that principal's keytab, which must exist on every worker.");

    /** What follows it is the name of a Hadoop property. */
    public static final String HADOOP_OVERRIDE = "hadoop.override.";

    static final List<Setting> ALL = List.of(HADOOP_CONF_DIR, KERBEROS_PRINCIPAL, KERBEROS_KEYTAB);

    private HdfsSettings() {}
}

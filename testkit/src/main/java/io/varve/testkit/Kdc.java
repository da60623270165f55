package io.varve.testkit;

import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import javax.security.auth.Subject;
import javax.security.auth.kerberos.KerberosPrincipal;
import javax.security.auth.kerberos.KeyTab;
import org.apache.hadoop.minikdc.MiniKdc;

/** A Kerberos KDC in this JVM. It points the whole JVM at its realm, so a test that turns Hadoop's security on needs a JVM of its own. */
public final class Kdc implements AutoCloseable {
    private final ServerFolder folder = ServerFolder.create("kdc");
    private final MiniKdc kdc;

    public Kdc(Duration ticketLife) throws Exception {
        Properties properties = MiniKdc.createConf();
        properties.setProperty(MiniKdc.MIN_TICKET_LIFETIME, Long.toString(ticketLife.toSeconds()));
        properties.setProperty(MiniKdc.MAX_TICKET_LIFETIME, Long.toString(ticketLife.toSeconds()));
        kdc = new MiniKdc(properties, folder.path().toFile());
        kdc.start();
    }

    /** Makes a principal, and returns the sink's keys that log in as it. */
    public Map<String, String> login(String name) throws Exception {
        return Map.of("hdfs.kerberos.principal", name + "@" + kdc.getRealm(), "hdfs.kerberos.keytab", keytab(name));
    }

    /** Makes a service's principal, such as {@code hive/localhost}, and returns it with the keys that accept clients. */
    public Subject service(String name) throws Exception {
        KerberosPrincipal principal = new KerberosPrincipal(name + "@" + kdc.getRealm());
        KeyTab keys = KeyTab.getInstance(principal, Path.of(keytab(name)).toFile());
        return new Subject(true, Set.of(principal), Set.of(), Set.of(keys));
    }

    /** The properties of an {@link HdfsCluster} that lets in only this realm's principals. */
    public Map<String, String> secureHdfs() throws Exception {
        String keytab = keytab("hdfs/localhost");
        String principal = "hdfs/localhost@" + kdc.getRealm();
        Map<String, String> properties = new HashMap<>(Map.of(
                "hadoop.security.authentication", "kerberos",
                "hadoop.kerberos.min.seconds.before.relogin", "1",
                "dfs.block.access.token.enable", "true",
                "dfs.data.transfer.protection", "authentication",
                "dfs.web.authentication.kerberos.principal", principal,
                "ignore.secure.ports.for.testing", "true"));
        for (String server : new String[] {"namenode", "datanode"}) {
            properties.put("dfs." + server + ".kerberos.principal", principal);
            properties.put("dfs." + server + ".keytab.file", keytab);
        }
        return properties;
    }

    @Override
    public void close() {
        kdc.stop();
        folder.delete();
    }

    private String keytab(String name) throws Exception {
        Path file = folder.path().resolve(name.replace('/', '-') + ".keytab");
        kdc.createPrincipal(file.toFile(), name);
        return file.toString();
    }
}

package io.varve.catalog;

import static io.varve.common.Setting.text;

import com.sun.security.auth.module.Krb5LoginModule;
import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import io.varve.store.hdfs.HdfsSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivilegedActionException;
import java.security.PrivilegedExceptionAction;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import javax.security.auth.Subject;
import javax.security.auth.login.LoginException;
import javax.security.sasl.Sasl;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.SecurityUtil;
import org.apache.thrift.transport.TSaslClientTransport;
import org.apache.thrift.transport.TTransport;

/**
 * Kerberos for a Hive metastore. Each connection logs in afresh, so no ticket has to be renewed. The login is not
 * Hadoop's, since that would turn Kerberos on for every HDFS client in the worker.
 */
final class HiveLogin {
    static final Setting PRINCIPAL = text(
            "catalog.hive.principal",
            null,
            "The Hive metastore's own Kerberos principal, such as `hive/_HOST@EXAMPLE.COM`. Setting it turns"
                    + " Kerberos on. Varve then logs in with `hdfs.kerberos.principal` and `hdfs.kerberos.keytab`, or"
                    + " else from the ticket cache.");
    static final Setting CONF_DIR = text(
            "catalog.hive.conf.dir",
            null,
            "The directory of a `hive-site.xml`, from which Varve reads the metastore's Kerberos settings"
                    + " unless `catalog.hive.principal` is set. The default is `hadoop.conf.dir`.");

    private static final String SITE_SASL = "hive.metastore.sasl.enabled";
    private static final String SITE_PRINCIPAL = "hive.metastore.kerberos.principal";
    private static final Pattern SERVICE_PRINCIPAL = Pattern.compile("[^/@]+/[^/@]+(@[^/@]+)?");

    /** The server chooses, by its hadoop.rpc.protection. */
    private static final Map<String, String> PROTECTION =
            Map.of(Sasl.QOP, "auth-conf,auth-int,auth", Sasl.SERVER_AUTH, "true");

    private final StoreSettings settings;

    HiveLogin(StoreSettings settings) {
        this.settings = settings;
        if (settings.text(PRINCIPAL)
                .filter(SERVICE_PRINCIPAL.asMatchPredicate().negate())
                .isPresent()) {
            throw new SettingException(
                    PRINCIPAL.key(), "must be of the form SERVICE/HOST@REALM, such as hive/_HOST@EXAMPLE.COM.");
        }
        settings.requireWith(HdfsSettings.KERBEROS_PRINCIPAL, HdfsSettings.KERBEROS_KEYTAB);
        settings.requireWith(HdfsSettings.KERBEROS_KEYTAB, HdfsSettings.KERBEROS_PRINCIPAL);
    }

    /** The transport to talk through: the connected socket itself if the metastore does not use Kerberos. */
    TTransport open(TTransport socket, String host) throws IOException {
        Optional<String> principal = settings.text(PRINCIPAL).or(this::principalOfSite);
        if (principal.isEmpty()) {
            return socket;
        }
        List<String> parts =
                List.of(SecurityUtil.getServerPrincipal(principal.get(), host).split("[/@]", -1));
        String serverHost = parts.get(1).equals(SecurityUtil.HOSTNAME_PATTERN) ? host : parts.get(1);
        try {
            return Subject.doAs(logIn(), (PrivilegedExceptionAction<TTransport>) () -> {
                TTransport secured =
                        new TSaslClientTransport("GSSAPI", null, parts.get(0), serverHost, PROTECTION, null, socket);
                secured.open();
                return secured;
            });
        } catch (PrivilegedActionException e) {
            throw new IOException(
                    "Kerberos authentication to " + parts.get(0) + "/" + serverHost + " failed: " + e.getException()
                            + ". Check that this is the metastore's principal, and that it has " + SITE_SASL + "=true",
                    e);
        }
    }

    /** The name to record as the owner of a table. */
    String user() {
        return settings.text(HdfsSettings.KERBEROS_PRINCIPAL)
                .map(principal -> principal.split("[/@]", -1)[0])
                .orElseGet(() -> System.getProperty("user.name"));
    }

    private Subject logIn() throws IOException {
        Map<String, String> options = new HashMap<>(Map.of("doNotPrompt", "true", "refreshKrb5Config", "true"));
        Optional<String> keytab = settings.text(HdfsSettings.KERBEROS_KEYTAB);
        if (keytab.isPresent()) {
            String principal = settings.text(HdfsSettings.KERBEROS_PRINCIPAL).orElseThrow();
            options.put("principal", SecurityUtil.getServerPrincipal(principal, ""));
            options.put("useKeyTab", "true");
            options.put("keyTab", keytab.get());
        } else {
            options.put("useTicketCache", "true");
        }
        Subject subject = new Subject();
        Krb5LoginModule module = new Krb5LoginModule();
        module.initialize(subject, null, new HashMap<>(), options);
        try {
            module.login();
            module.commit();
            return subject;
        } catch (LoginException e) {
            throw new IOException(
                    "The Kerberos login " + keytab.map(file -> "with " + file).orElse("from the ticket cache")
                            + " failed: " + String.valueOf(e.getMessage()).strip()
                            + ". Check hdfs.kerberos.principal and hdfs.kerberos.keytab",
                    e);
        }
    }

    private Optional<String> principalOfSite() {
        Configuration site = new Configuration(false);
        Optional<Path> file = settings.text(CONF_DIR)
                .or(() -> settings.text(HdfsSettings.HADOOP_CONF_DIR))
                .map(folder -> Path.of(folder, "hive-site.xml").toAbsolutePath())
                .filter(Files::isReadable);
        file.ifPresent(found -> site.addResource(new org.apache.hadoop.fs.Path(found.toUri())));
        try {
            settings.under(HdfsSettings.HADOOP_OVERRIDE).forEach(site::set);
            if (!site.getBoolean(SITE_SASL, false)) {
                return Optional.empty();
            }
        } catch (RuntimeException e) {
            // Hadoop reports a file that is not XML this way.
            throw new CatalogException("Cannot read " + file.orElseThrow(() -> e) + ": " + e.getMessage(), e);
        }
        String principal = site.getTrimmed(SITE_PRINCIPAL, "");
        if (!SERVICE_PRINCIPAL.matcher(principal).matches()) {
            throw new CatalogException(
                    SITE_SASL + " is true, but " + SITE_PRINCIPAL + " is not of the form SERVICE/HOST@REALM. Set "
                            + PRINCIPAL.key() + " to the metastore's principal.");
        }
        return Optional.of(principal);
    }
}

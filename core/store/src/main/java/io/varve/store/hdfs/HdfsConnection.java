package io.varve.store.hdfs;

import io.varve.common.UserException;
import io.varve.store.OwnClassLoader;
import io.varve.store.StoreException;
import io.varve.store.StoreUrl;
import java.io.IOException;
import java.net.URI;
import java.security.PrivilegedExceptionAction;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.security.SecurityUtil;
import org.apache.hadoop.security.UserGroupInformation;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The client and the login that a store and its children share. Both are made at the first request, and are kept out
 * of Hadoop's static caches, so that connectors in one worker each have their own identity and can close their own.
 */
final class HdfsConnection {
    private static final Logger LOG = LoggerFactory.getLogger(HdfsConnection.class);

    private final String authority;
    private final HdfsClientConfig settings;
    private @Nullable Session session;
    private volatile boolean closed;
    private volatile boolean worked;

    private record Session(UserGroupInformation user, DistributedFileSystem files) {}

    HdfsConnection(String authority, HdfsClientConfig settings) {
        this.authority = authority;
        this.settings = settings;
    }

    /** Runs requests as this store's user, and turns their failure into a {@link StoreException} about {@code url}. */
    <T> T call(String action, StoreUrl url, PrivilegedExceptionAction<T> requests) {
        return OwnClassLoader.around(() -> {
            try {
                UserGroupInformation user = session().user();
                // Logs in again once most of the ticket's life is over, so no thread has to watch it.
                user.checkTGTAndReloginFromKeytab();
                T answer = user.doAs(requests);
                worked = true;
                return answer;
            } catch (IOException e) {
                boolean outage = !closed
                        && HdfsFailures.isOutage(e, worked && settings.keytab().isPresent());
                throw new StoreException("Cannot " + action + " " + url + ": " + HdfsFailures.describe(e), outage, e);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new StoreException("Interrupted while waiting to " + action + " " + url, true, e);
            }
        });
    }

    /** For use inside {@link #call}. */
    DistributedFileSystem files() throws IOException, InterruptedException {
        return session().files();
    }

    synchronized void close() {
        closed = true;
        Session open = session;
        session = null;
        if (open != null) {
            try {
                open.files().close();
                if (settings.keytab().isPresent()) {
                    open.user().logoutUserFromKeytab();
                }
            } catch (IOException e) {
                LOG.warn("Could not close the client of hdfs://{}: {}", authority, e.toString());
            }
        }
    }

    private synchronized Session session() throws IOException, InterruptedException {
        if (closed) {
            throw new IOException("the store is closed");
        }
        if (session == null) {
            try {
                session = connect(settings.configuration());
            } catch (RuntimeException e) {
                // Hadoop reports an unknown host, a broken site file and a missing realm this way.
                throw new HdfsFailures.SetupException(e);
            }
        }
        return session;
    }

    private Session connect(Configuration configuration) throws IOException, InterruptedException {
        URI address = authority.isEmpty() ? FileSystem.getDefaultUri(configuration) : URI.create("hdfs://" + authority);
        if (!"hdfs".equals(address.getScheme())) {
            throw new UserException("the URL names no NameNode, and fs.defaultFS is " + address
                    + ". Use hdfs://HOST:PORT/PATH, or set hadoop.conf.dir.");
        }
        UserGroupInformation user = logIn(configuration);
        DistributedFileSystem files = new DistributedFileSystem();
        user.doAs((PrivilegedExceptionAction<Boolean>) () -> {
            files.initialize(address, configuration);
            return true;
        });
        return new Session(user, files);
    }

    private UserGroupInformation logIn(Configuration configuration) throws IOException {
        boolean kerberos = "kerberos".equalsIgnoreCase(configuration.getTrimmed("hadoop.security.authentication"));
        // Hadoop keeps this one switch for all its clients. It is turned on, and never off again.
        if (kerberos && !UserGroupInformation.isSecurityEnabled()) {
            UserGroupInformation.setConfiguration(configuration);
        }
        Optional<HdfsClientConfig.Keytab> keytab = settings.keytab();
        if (keytab.isEmpty()) {
            return UserGroupInformation.getCurrentUser();
        }
        return UserGroupInformation.loginUserFromKeytabAndReturnUGI(
                SecurityUtil.getServerPrincipal(keytab.get().principal(), ""),
                keytab.get().file().toString());
    }
}

package io.varve.store.hdfs;

import io.varve.common.Causes;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.regex.Pattern;
import javax.security.sasl.SaslException;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.ParentNotDirectoryException;
import org.apache.hadoop.hdfs.protocol.QuotaExceededException;
import org.apache.hadoop.ipc.RemoteException;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.KerberosAuthException;
import org.apache.hadoop.security.token.SecretManager;

/** Tells an outage, which a task waits out, from a refusal, which fails it. */
public final class HdfsFailures {
    /** The principal is gone or locked, or the keytab is older than its password. */
    private static final Pattern REFUSED_BY_KDC = Pattern.compile(
            "not found in Kerberos database|credentials have been revoked|Pre-authentication information was invalid"
                    + "|Password has expired|Checksum failed");

    /** The names of exceptions, and then the texts of those that come as a plain IOException. */
    private static final Pattern REFUSED_BY_NAME_NODE = Pattern.compile(
            "^\\S*(FSLimit|Quota|InvalidPath|IllegalArgument|AccessControl|Authorization|InvalidToken|ParentNotDirectory"
                    + "|UnsupportedOperation|RpcNoSuch|VersionMismatch)"
                    + "|Requested replication factor|block size is less than|can't be moved (into|from)");

    private HdfsFailures() {}

    /** The client could not be made from its configuration. */
    static final class SetupException extends IOException {
        SetupException(RuntimeException cause) {
            super(cause.getMessage(), cause);
        }
    }

    /** {@code renewsLogin} says whether the login comes from a keytab, and has worked. */
    static boolean isOutage(IOException failure, boolean renewsLogin) {
        if (Causes.include(failure, SocketException.class)
                || Causes.include(failure, SocketTimeoutException.class)
                || Causes.include(failure, UnknownHostException.class)) {
            return true;
        }
        // A login that has worked fails again when a ticket has just run out, or while the KDC is away.
        if (isAboutLogin(failure)) {
            return renewsLogin
                    && !REFUSED_BY_KDC
                            .matcher(String.valueOf(failure.getMessage()))
                            .find();
        }
        if (failure instanceof RemoteException remote) {
            return !REFUSED_BY_NAME_NODE
                    .matcher(remote.getClassName() + ": " + firstLine(remote))
                    .find();
        }
        return !(failure instanceof SetupException
                || failure instanceof AccessControlException
                || failure instanceof SecretManager.InvalidToken
                || failure instanceof QuotaExceededException
                || failure instanceof FileNotFoundException
                || failure instanceof FileAlreadyExistsException
                || failure instanceof ParentNotDirectoryException);
    }

    /** The cause, less the NameNode's stack trace, and the remedy where the error points to one. */
    static String describe(IOException failure) {
        String cause = firstLine(failure);
        if (Causes.include(failure, UnknownHostException.class)) {
            return cause + ". If this is a name service, set hadoop.conf.dir to the folder that defines it.";
        }
        if (isAboutLogin(failure)) {
            return cause + ". Check hdfs.kerberos.principal, hdfs.kerberos.keytab and the site files.";
        }
        return cause;
    }

    private static String firstLine(IOException failure) {
        return String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
    }

    private static boolean isAboutLogin(IOException failure) {
        return Causes.include(failure, KerberosAuthException.class)
                || Causes.include(failure, SaslException.class)
                || String.valueOf(failure.getMessage())
                        .matches(
                                "(?s).*(cannot authenticate|authentication is not enabled|Kerberos principal|SIMPLE auth).*");
    }
}

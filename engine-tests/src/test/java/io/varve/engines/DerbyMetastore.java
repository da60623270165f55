package io.varve.engines;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.PrivilegedAction;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import javax.security.auth.Subject;
import javax.security.sasl.Sasl;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.HiveMetaStore;
import org.apache.hadoop.hive.metastore.IHMSHandler;
import org.apache.hadoop.hive.metastore.RetryingHMSHandler;
import org.apache.hadoop.hive.metastore.TSetIpAddressProcessor;
import org.apache.hadoop.hive.metastore.api.LockComponent;
import org.apache.hadoop.hive.metastore.api.LockLevel;
import org.apache.hadoop.hive.metastore.api.LockRequest;
import org.apache.hadoop.hive.metastore.api.LockType;
import org.apache.hadoop.hive.metastore.api.NoSuchObjectException;
import org.apache.hadoop.hive.metastore.api.ShowLocksRequest;
import org.apache.hadoop.hive.metastore.api.Table;
import org.apache.hadoop.hive.metastore.txn.TxnDbUtil;
import org.apache.hadoop.security.SaslRpcServer;
import org.apache.thrift.TException;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.TSaslServerTransport;
import org.apache.thrift.transport.TServerSocket;
import org.apache.thrift.transport.TTransport;
import org.apache.thrift.transport.TTransportFactory;

/** Hive's own metastore on an in-memory Derby. It is wired by hand, since Hive's launcher binds every interface. */
final class DerbyMetastore {
    private static final String DATABASE = "jdbc:derby:memory:metastore;create=true";

    private final IHMSHandler handler;
    private final int port;

    DerbyMetastore(Path warehouse, Map<String, Object> hadoop) {
        HiveConf conf = new HiveConf();
        hadoop.forEach((key, value) -> conf.set(key, value.toString()));
        conf.set("javax.jdo.option.ConnectionURL", DATABASE);
        conf.set("datanucleus.schema.autoCreateAll", "true");
        conf.set("datanucleus.connectionPoolingType", "None");
        conf.set("hive.metastore.schema.verification", "false");
        conf.set("hive.metastore.warehouse.dir", warehouse.toUri().toString());
        try {
            TxnDbUtil.prepDb(conf);
            handler = RetryingHMSHandler.getProxy(conf, new HiveMetaStore.HMSHandler("test", conf, false), false);
            port = listen(0);
        } catch (Exception e) {
            throw new IllegalStateException("The metastore did not start", e);
        }
    }

    /** Takes a table's lock as a task does, and leaves it as a task that is killed would. Returns the lock's id. */
    long abandonLock(String database, String name) throws TException {
        LockComponent table = new LockComponent(LockType.EXCLUSIVE, LockLevel.TABLE, database);
        table.setTablename(name);
        LockRequest request = new LockRequest(List.of(table), "killed", "localhost");
        request.setAgentInfo("Varve");
        return handler.lock(request).getLockid();
    }

    /** Makes it seem that nobody has renewed a lock for an hour. */
    void ageLock(long id) throws SQLException {
        try (Connection derby = DriverManager.getConnection(DATABASE);
                PreparedStatement update = derby.prepareStatement(
                        "UPDATE HIVE_LOCKS SET HL_LAST_HEARTBEAT = HL_LAST_HEARTBEAT - 3600000 WHERE HL_LOCK_EXT_ID = ?")) {
            update.setLong(1, id);
            update.executeUpdate();
        }
    }

    /** How many locks are held or waited for. */
    int locks() {
        try {
            return handler.show_locks(new ShowLocksRequest()).getLocksSize();
        } catch (TException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Answers on one more port, which is any free one for 0, and returns it. */
    int listen(int wanted) throws TException, ReflectiveOperationException {
        return listen(wanted, new TTransportFactory());
    }

    /** Answers on a free port, only to clients that Kerberos vouches for, with SASL as Hive's launcher sets it up. */
    int listenAs(Subject server, String protection) throws TException, ReflectiveOperationException {
        String[] principal = server.getPrincipals().iterator().next().getName().split("[/@]", -1);
        TSaslServerTransport.Factory sasl = new TSaslServerTransport.Factory(
                "GSSAPI",
                principal[0],
                principal[1],
                Map.of(Sasl.QOP, protection),
                new SaslRpcServer.SaslGssCallbackHandler());
        return listen(0, new TTransportFactory() {
            @Override
            public TTransport getTransport(TTransport socket) {
                return Subject.doAs(server, (PrivilegedAction<TTransport>) () -> {
                    try {
                        return sasl.getTransport(socket);
                    } catch (Exception refused) {
                        socket.close();
                        throw new IllegalStateException(refused);
                    }
                });
            }
        });
    }

    private int listen(int wanted, TTransportFactory transports) throws TException, ReflectiveOperationException {
        TServerSocket socket = new TServerSocket(new InetSocketAddress(InetAddress.getLoopbackAddress(), wanted));
        TThreadPoolServer server = new TThreadPoolServer(new TThreadPoolServer.Args(socket)
                .transportFactory(transports)
                .processor(new TSetIpAddressProcessor<>(handler)));
        Thread thread = new Thread(server::serve, "metastore");
        thread.setDaemon(true);
        thread.start();
        return socket.getServerSocket().getLocalPort();
    }

    /** In order; none if there is no such table. */
    List<String> partitions(String database, String name) {
        try {
            return handler.get_partition_names(database, name, (short) -1);
        } catch (NoSuchObjectException e) {
            return List.of();
        } catch (TException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Leaves only what Hive itself knows of a table. */
    void forgetSparksView(String database, String name) {
        try {
            Table table = handler.get_table(database, name);
            table.getParameters().keySet().removeIf(key -> key.startsWith("spark."));
            handler.alter_table(database, name, table);
        } catch (TException e) {
            throw new IllegalStateException(e);
        }
    }

    String url() {
        return "thrift://127.0.0.1:" + port;
    }
}

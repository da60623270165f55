package io.varve.catalog;

import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore;
import org.apache.thrift.TException;
import org.apache.thrift.transport.TSocket;
import org.apache.thrift.transport.TTransport;
import org.apache.thrift.transport.TTransportException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A Hive metastore at one or more addresses. Each use has its own connection, so none goes stale between commits. */
public final class HiveService implements Metastore.Service {
    private static final Logger LOG = LoggerFactory.getLogger(HiveService.class);
    private static final Pattern ADDRESS = Pattern.compile("(?:thrift://)?([\\w.-]+|\\[[0-9a-f:]+])(?::(\\d{1,5}))?/?");
    private static final int CONNECT_TIMEOUT_MS = 10_000;
    private static final int ANSWER_TIMEOUT_MS = 120_000;

    private final List<Address> addresses = new ArrayList<>();
    private final List<Socket> sockets = new ArrayList<>();
    private final String database;
    private final HiveLogin login;
    private boolean closed;

    /** Requests on one connection. */
    public interface Call<T> {
        T apply(ThriftHiveMetastore.Client client) throws TException;
    }

    /**
     * Makes no request.
     *
     * @throws SettingException if a setting is wrong
     */
    public HiveService(StoreSettings settings, String database) {
        if (!database.matches("\\w{1,128}")) {
            throw Catalogs.badDatabase(database);
        }
        this.database = database;
        this.login = new HiveLogin(settings);
        for (String url : settings.text(Catalogs.URL).orElse("").split(",", -1)) {
            Matcher address = ADDRESS.matcher(url.strip().toLowerCase(Locale.ROOT));
            int port = !address.matches() ? 0 : address.group(2) == null ? 9083 : Integer.parseInt(address.group(2));
            if (port < 1 || port > 65_535) {
                throw new SettingException(
                        Catalogs.URL.key(), "must name the metastore as thrift://HOST:PORT, or several with commas.");
            }
            addresses.add(new Address(address.group(1), port));
        }
    }

    /**
     * Makes requests about one table, for a table format that commits through the metastore.
     *
     * @param action a verb, for the message of a failure
     * @throws CatalogException if the metastore cannot be reached, or a request fails
     */
    public <T> T call(String action, String table, Call<T> requests) {
        try (HiveMetastore metastore = open()) {
            return metastore.call(action, table, requests);
        }
    }

    /** Creates the database, unless it exists. */
    public void createDatabase() {
        try (HiveMetastore metastore = open()) {
            metastore.call("create", "*", client -> {
                metastore.createDatabase();
                return true;
            });
        }
    }

    /** The name to record as the owner of a table or a lock. */
    public String user() {
        return login.user();
    }

    @Override
    public Metastore connect() {
        return open();
    }

    private HiveMetastore open() {
        List<String> failures = new ArrayList<>();
        for (Address address : addresses) {
            Socket socket = newSocket();
            try {
                socket.connect(new InetSocketAddress(address.host(), address.port()), CONNECT_TIMEOUT_MS);
                socket.setSoTimeout(ANSWER_TIMEOUT_MS);
                TTransport transport = login.open(new TSocket(socket), address.host());
                return new HiveMetastore(transport, address.toString(), database, login.user());
            } catch (IOException | TTransportException e) {
                close(socket);
                failures.add(address + " (" + e + ")");
            } catch (RuntimeException e) {
                close(socket);
                throw e;
            }
        }
        throw new CatalogException("Cannot reach the Hive metastore at " + String.join(" or ", failures) + ".", null);
    }

    @Override
    public boolean isOnAws() {
        return false;
    }

    /** Ends the requests under way, which an interrupt does not. */
    @Override
    public synchronized void close() {
        closed = true;
        sockets.forEach(HiveService::close);
    }

    private synchronized Socket newSocket() {
        if (closed) {
            throw new CatalogException("The Hive catalog is closed.", null);
        }
        sockets.removeIf(Socket::isClosed);
        Socket socket = new Socket();
        sockets.add(socket);
        return socket;
    }

    private static void close(Socket socket) {
        try {
            socket.close();
        } catch (IOException e) {
            LOG.debug("Cannot close a connection to the metastore", e);
        }
    }

    private record Address(String host, int port) {
        @Override
        public String toString() {
            return "thrift://" + host + ":" + port;
        }
    }
}

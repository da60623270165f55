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
import org.apache.thrift.transport.TSocket;
import org.apache.thrift.transport.TTransport;
import org.apache.thrift.transport.TTransportException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A Hive metastore at one or more addresses. Each use has its own connection, so none goes stale between commits. */
final class HiveService implements Metastore.Service {
    private static final Logger LOG = LoggerFactory.getLogger(HiveService.class);
    private static final Pattern ADDRESS = Pattern.compile("(?:thrift://)?([\\w.-]+|\\[[0-9a-f:]+])(?::(\\d{1,5}))?/?");
    private static final int CONNECT_TIMEOUT_MS = 10_000;
    private static final int ANSWER_TIMEOUT_MS = 120_000;

    private final List<Address> addresses = new ArrayList<>();
    private final List<Socket> sockets = new ArrayList<>();
    private final String database;
    private final HiveLogin login;
    private boolean closed;

    HiveService(StoreSettings settings, String database) {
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

    @Override
    public Metastore connect() {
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

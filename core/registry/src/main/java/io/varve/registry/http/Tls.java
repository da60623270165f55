package io.varve.registry.http;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.util.List;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;

/** The TLS settings of the client's connections. */
final class Tls {
    private final SSLSocketFactory sockets;
    private final boolean checkHost;

    Tls(RegistryConfig config) {
        checkHost = config.text(RegistryOption.HOST_CHECK) != null;
        sockets = new Sockets(
                factory(config), config.list(RegistryOption.TLS_VERSIONS), config.list(RegistryOption.TLS_CIPHERS));
    }

    private static SSLSocketFactory factory(RegistryConfig config) {
        var keys = KeyStores.keyManagers(config);
        var trust = KeyStores.trustManagers(config);
        try {
            if (keys.length == 0 && trust.length == 0 && "TLS".equals(config.required(RegistryOption.TLS_PROTOCOL))) {
                // The JVM's own context is the only one that reads the javax.net.ssl.keyStore property.
                return HttpsURLConnection.getDefaultSSLSocketFactory();
            }
            SSLContext context = SSLContext.getInstance(config.required(RegistryOption.TLS_PROTOCOL));
            context.init(keys.length == 0 ? null : keys, trust.length == 0 ? null : trust, null);
            return context.getSocketFactory();
        } catch (GeneralSecurityException e) {
            throw RegistryConfig.invalid(RegistryOption.TLS_PROTOCOL, e.toString());
        }
    }

    void applyTo(HttpsURLConnection connection) {
        connection.setSSLSocketFactory(sockets);
        if (!checkHost) {
            connection.setHostnameVerifier((host, session) -> true);
        }
    }

    /** Narrows each socket to the versions and cipher suites allowed. */
    private static final class Sockets extends SSLSocketFactory {
        private final SSLSocketFactory base;
        private final List<String> versions;
        private final List<String> ciphers;

        Sockets(SSLSocketFactory base, List<String> versions, List<String> ciphers) {
            this.base = base;
            this.versions = versions;
            this.ciphers = ciphers;
        }

        private Socket narrow(Socket socket) throws IOException {
            try {
                if (!versions.isEmpty()) {
                    ((SSLSocket) socket).setEnabledProtocols(versions.toArray(String[]::new));
                }
                if (!ciphers.isEmpty()) {
                    ((SSLSocket) socket).setEnabledCipherSuites(ciphers.toArray(String[]::new));
                }
                return socket;
            } catch (IllegalArgumentException e) {
                socket.close();
                throw new IOException(new GeneralSecurityException(e.getMessage(), e));
            }
        }

        @Override
        public String[] getDefaultCipherSuites() {
            return base.getDefaultCipherSuites();
        }

        @Override
        public String[] getSupportedCipherSuites() {
            return base.getSupportedCipherSuites();
        }

        @Override
        public Socket createSocket() throws IOException {
            return narrow(base.createSocket());
        }

        @Override
        public Socket createSocket(Socket plain, String host, int port, boolean autoClose) throws IOException {
            return narrow(base.createSocket(plain, host, port, autoClose));
        }

        @Override
        public Socket createSocket(String host, int port) throws IOException {
            return narrow(base.createSocket(host, port));
        }

        @Override
        public Socket createSocket(String host, int port, InetAddress local, int localPort) throws IOException {
            return narrow(base.createSocket(host, port, local, localPort));
        }

        @Override
        public Socket createSocket(InetAddress host, int port) throws IOException {
            return narrow(base.createSocket(host, port));
        }

        @Override
        public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort) throws IOException {
            return narrow(base.createSocket(host, port, local, localPort));
        }
    }
}

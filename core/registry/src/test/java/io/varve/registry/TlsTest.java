package io.varve.registry;

import static io.varve.registry.Clients.STRING;
import static io.varve.registry.Clients.client;
import static io.varve.registry.Clients.failure;
import static io.varve.registry.Clients.first;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsParameters;
import com.sun.net.httpserver.HttpsServer;
import io.varve.registry.RegistryException.Reason;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.AlgorithmParameters;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A server that demands a client certificate. One self-signed certificate, for 127.0.0.1 alone, serves both sides. */
class TlsTest {
    private static final String PASSWORD = "changeit";

    @TempDir
    static Path directory;

    private static String file;
    private static String certificate;
    private static byte[] key;
    private static Front front;

    @BeforeAll
    static void start() throws Exception {
        file = directory.resolve("both.p12").toString();
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
        command.addAll(
                List.of("-J-Xmx64m", "-J-XX:TieredStopAtLevel=1", "-genkeypair", "-alias", "k", "-keyalg", "EC"));
        command.addAll(
                List.of("-dname", "CN=test", "-ext", "san=ip:127.0.0.1", "-keystore", file, "-storepass", PASSWORD));
        assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
        KeyStore store = KeyStore.getInstance(Path.of(file).toFile(), PASSWORD.toCharArray());
        certificate = pem("CERTIFICATE", store.getCertificate("k").getEncoded());
        key = store.getKey("k", PASSWORD.toCharArray()).getEncoded();

        var keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(store, PASSWORD.toCharArray());
        var trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(store);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        HttpsServer server = HttpsServer.create(Front.LOOPBACK, 0);
        server.setHttpsConfigurator(new HttpsConfigurator(context) {
            @Override
            public void configure(HttpsParameters parameters) {
                SSLParameters demanding = context.getDefaultSSLParameters();
                demanding.setNeedClientAuth(true);
                parameters.setSSLParameters(demanding);
            }
        });
        front = new Front(server);
    }

    @AfterAll
    static void stop() {
        front.close();
    }

    @Test
    void keyStores() {
        assertThat(first(withStores("127.0.0.1", "enabled.protocols", "TLSv1.2")))
                .isEqualTo(STRING);
    }

    @Test
    void pemTextOnOneLine() {
        RegistryClient client = secure(
                "127.0.0.1",
                "truststore.certificates",
                certificate.replace("\n", " "),
                "keystore.certificate.chain",
                certificate,
                "keystore.key",
                pem("PRIVATE KEY", key));

        assertThat(first(client)).isEqualTo(STRING);
    }

    @Test
    void pemFilesWithAnEncryptedKey() throws Exception {
        String scheme = "PBEWithHmacSHA256AndAES_256";
        Cipher cipher = Cipher.getInstance(scheme);
        cipher.init(
                Cipher.ENCRYPT_MODE,
                SecretKeyFactory.getInstance(scheme).generateSecret(new PBEKeySpec(PASSWORD.toCharArray())));
        AlgorithmParameters pbes2 = AlgorithmParameters.getInstance("PBES2");
        pbes2.init(cipher.getParameters().getEncoded());
        byte[] encrypted = new EncryptedPrivateKeyInfo(pbes2, cipher.doFinal(key)).getEncoded();
        Path both =
                Files.writeString(directory.resolve("both.pem"), pem("ENCRYPTED PRIVATE KEY", encrypted) + certificate);

        RegistryClient client = secure(
                "127.0.0.1",
                "truststore.type",
                "pem",
                "truststore.location",
                both.toString(),
                "keystore.type",
                "PEM",
                "keystore.location",
                both.toString(),
                "key.password",
                PASSWORD);

        assertThat(first(client)).isEqualTo(STRING);
    }

    @Test
    void anUntrustedCertificateIsNoOutage() {
        RegistryException failure = failure(() -> first(secure("127.0.0.1")));

        assertThat(failure.reason()).isEqualTo(Reason.REFUSED);
        assertThat(failure).hasMessageContaining("schema.registry.ssl");
    }

    @Test
    void theHostNameIsCheckedUnlessTurnedOff() {
        assertThat(failure(() -> first(withStores("localhost", "protocol", "TLS")))
                        .reason())
                .isEqualTo(Reason.REFUSED);
        assertThat(first(withStores("localhost", "endpoint.identification.algorithm", "")))
                .isEqualTo(STRING);
    }

    @Test
    void anUnknownCipherIsNamed() {
        assertThat(failure(() -> first(withStores("127.0.0.1", "cipher.suites", "ROT13"))))
                .hasMessageContaining("ROT13");
    }

    private static RegistryClient withStores(String host, String setting, String value) {
        return secure(
                host,
                "truststore.location",
                file,
                "truststore.password",
                PASSWORD,
                "keystore.location",
                file,
                "keystore.password",
                PASSWORD,
                setting,
                value);
    }

    private static RegistryClient secure(String host, String... keysAndValues) {
        for (int i = 0; i < keysAndValues.length; i += 2) {
            keysAndValues[i] = "schema.registry.ssl." + keysAndValues[i];
        }
        return client("https://" + host + ":" + front.port(), keysAndValues);
    }

    private static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n" + Base64.getMimeEncoder().encodeToString(der) + "\n-----END " + label
                + "-----\n";
    }
}

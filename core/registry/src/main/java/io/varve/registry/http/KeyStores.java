package io.varve.registry.http;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** Loads certificates and keys from the files and PEM text that Kafka's SSL settings name. */
final class KeyStores {
    private KeyStores() {}

    /** None if no trust store is set. */
    static TrustManager[] trustManagers(RegistryConfig config) {
        RegistryOption source = config.text(RegistryOption.TRUSTED_PEM) != null
                ? RegistryOption.TRUSTED_PEM
                : RegistryOption.TRUSTSTORE;
        if (config.text(source) == null) {
            return new TrustManager[0];
        }
        try {
            KeyStore store;
            if (source == RegistryOption.TRUSTED_PEM || isPem(config, RegistryOption.TRUSTSTORE_TYPE)) {
                store = emptyStore();
                for (Certificate certificate :
                        certificates(pem(config, RegistryOption.TRUSTED_PEM, RegistryOption.TRUSTSTORE))) {
                    store.setCertificateEntry("trusted" + store.size(), certificate);
                }
            } else {
                store = load(
                        config,
                        RegistryOption.TRUSTSTORE,
                        RegistryOption.TRUSTSTORE_TYPE,
                        RegistryOption.TRUSTSTORE_PASSWORD);
            }
            if (store.size() == 0) {
                throw new GeneralSecurityException("it shows no certificate; is its password set?");
            }
            var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init(store);
            return factory.getTrustManagers();
        } catch (IOException | InvalidPathException | GeneralSecurityException e) {
            throw RegistryConfig.invalid(source, "cannot load it: " + e);
        }
    }

    /** None if no key store is set. */
    static KeyManager[] keyManagers(RegistryConfig config) {
        RegistryOption source =
                config.text(RegistryOption.KEY_PEM) != null ? RegistryOption.KEY_PEM : RegistryOption.KEYSTORE;
        if (config.text(source) == null) {
            return new KeyManager[0];
        }
        String own = config.text(RegistryOption.KEY_PASSWORD);
        String given = own != null ? own : config.text(RegistryOption.KEYSTORE_PASSWORD);
        char[] password = given == null ? new char[0] : given.toCharArray();
        try {
            KeyStore store;
            if (source == RegistryOption.KEY_PEM || isPem(config, RegistryOption.KEYSTORE_TYPE)) {
                List<Certificate> chain = certificates(pem(config, RegistryOption.CHAIN_PEM, RegistryOption.KEYSTORE));
                String algorithm = chain.get(0).getPublicKey().getAlgorithm();
                PrivateKey key =
                        privateKey(pem(config, RegistryOption.KEY_PEM, RegistryOption.KEYSTORE), algorithm, password);
                store = emptyStore();
                store.setKeyEntry("client", key, password, chain.toArray(Certificate[]::new));
            } else {
                store = load(
                        config,
                        RegistryOption.KEYSTORE,
                        RegistryOption.KEYSTORE_TYPE,
                        RegistryOption.KEYSTORE_PASSWORD);
            }
            var factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            factory.init(store, password);
            return factory.getKeyManagers();
        } catch (IOException | InvalidPathException | GeneralSecurityException e) {
            throw RegistryConfig.invalid(source, "cannot load it: " + e);
        }
    }

    private static boolean isPem(RegistryConfig config, RegistryOption type) {
        return config.required(type).equalsIgnoreCase("PEM");
    }

    private static KeyStore emptyStore() throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        return store;
    }

    private static KeyStore load(
            RegistryConfig config, RegistryOption location, RegistryOption type, RegistryOption password)
            throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance(config.required(type));
        String secret = config.text(password);
        try (InputStream in = Files.newInputStream(Path.of(config.required(location)))) {
            store.load(in, secret == null ? null : secret.toCharArray());
        }
        return store;
    }

    private static String pem(RegistryConfig config, RegistryOption inline, RegistryOption file) throws IOException {
        String path = config.text(file);
        return config.text(inline) != null || path == null ? config.required(inline) : Files.readString(Path.of(path));
    }

    private static List<Certificate> certificates(String pem) throws GeneralSecurityException {
        List<Certificate> certificates = new ArrayList<>();
        for (byte[] der : blocks(pem, "CERTIFICATE")) {
            certificates.add(
                    CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(der)));
        }
        if (certificates.isEmpty()) {
            throw new GeneralSecurityException("there is no BEGIN CERTIFICATE block");
        }
        return certificates;
    }

    private static PrivateKey privateKey(String pem, String algorithm, char[] password)
            throws IOException, GeneralSecurityException {
        byte[] plain = first(blocks(pem, "PRIVATE KEY"));
        if (plain != null) {
            return KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(plain));
        }
        byte[] encrypted = first(blocks(pem, "ENCRYPTED PRIVATE KEY"));
        if (encrypted == null) {
            throw new GeneralSecurityException("there is no PKCS #8 key; convert it with openssl pkcs8 -topk8");
        }
        var info = new EncryptedPrivateKeyInfo(encrypted);
        // For PBES2, Java 17 gives the cipher's name only through the parameters.
        boolean pbes2 = List.of("PBES2", "1.2.840.113549.1.5.13").contains(info.getAlgName());
        String scheme = pbes2 ? info.getAlgParameters().toString() : info.getAlgName();
        Cipher cipher = Cipher.getInstance(scheme);
        cipher.init(
                Cipher.DECRYPT_MODE,
                SecretKeyFactory.getInstance(scheme).generateSecret(new PBEKeySpec(password)),
                info.getAlgParameters());
        return KeyFactory.getInstance(algorithm).generatePrivate(info.getKeySpec(cipher));
    }

    private static byte @Nullable [] first(List<byte[]> blocks) {
        return blocks.isEmpty() ? null : blocks.get(0);
    }

    private static List<byte[]> blocks(String pem, String label) throws GeneralSecurityException {
        try {
            return Pattern.compile("-----BEGIN " + label + "-----([^-]*)-----END")
                    .matcher(pem)
                    .results()
                    .map(block -> Base64.getMimeDecoder().decode(block.group(1)))
                    .toList();
        } catch (IllegalArgumentException notBase64) {
            throw new GeneralSecurityException("a " + label + " block is not valid Base64", notBase64);
        }
    }
}

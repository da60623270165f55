package io.varve.registry.config;

import org.jspecify.annotations.Nullable;

/** The registry client's settings. All but {@link #RETRIES_TIMEOUT} have the names that Confluent gives them. */
public enum RegistryOption {
    URL("schema.registry.url", Kind.TEXT, null, "The registry's URLs, separated by commas and tried in turn."),
    CONNECT_TIMEOUT("http.connect.timeout.ms", Kind.NUMBER, "60000", "How long to wait for a connection."),
    READ_TIMEOUT("http.read.timeout.ms", Kind.NUMBER, "60000", "How long to wait for an answer."),
    RETRIES_TIMEOUT("retries.timeout.ms", Kind.NUMBER, "1800000", "How long to wait out a registry outage."),
    MAX_RETRIES("max.retries", Kind.NUMBER, "3", "Retries that are made even when `retries.timeout.ms` has passed."),
    RETRIES_WAIT("retries.wait.ms", Kind.NUMBER, "1000", "The pause before the first retry; it doubles each time."),
    RETRIES_MAX_WAIT("retries.max.wait.ms", Kind.NUMBER, "20000", "The longest pause between retries."),
    PROXY_HOST("proxy.host", Kind.TEXT, null, "An HTTP proxy's host."),
    PROXY_PORT("proxy.port", Kind.NUMBER, "-1", "That proxy's port."),
    CACHE_SIZE("max.schemas.per.subject", Kind.NUMBER, "1000", "How many of the registry's answers are cached."),

    BASIC_SOURCE("basic.auth.credentials.source", Kind.TEXT, "URL", "`URL`, `USER_INFO` or `SASL_INHERIT`."),
    BASIC_USER_INFO("basic.auth.user.info", Kind.SECRET, null, "`USER:PASSWORD`."),
    OLD_BASIC_USER_INFO("schema.registry.basic.auth.user.info", Kind.SECRET, null, "An older name of the same."),
    JAAS_CONFIG("sasl.jaas.config", Kind.SECRET, null, "The login that the two `INHERIT` sources read."),
    BEARER_SOURCE(
            "bearer.auth.credentials.source",
            Kind.TEXT,
            "STATIC_TOKEN",
            "`STATIC_TOKEN`, `OAUTHBEARER` or `SASL_OAUTHBEARER_INHERIT`."),
    BEARER_TOKEN("bearer.auth.token", Kind.SECRET, null, "A fixed token."),
    BEARER_ISSUER("bearer.auth.issuer.endpoint.url", Kind.TEXT, null, "The OAuth token endpoint."),
    SASL_ISSUER("sasl.oauthbearer.token.endpoint.url", Kind.TEXT, null, "The same, for `SASL_OAUTHBEARER_INHERIT`."),
    BEARER_CLIENT_ID("bearer.auth.client.id", Kind.TEXT, null, "The OAuth client's id."),
    BEARER_CLIENT_SECRET("bearer.auth.client.secret", Kind.SECRET, null, "The OAuth client's secret."),
    BEARER_SCOPE("bearer.auth.scope", Kind.TEXT, null, "The OAuth scope to ask for."),
    BEARER_CLUSTER("bearer.auth.logical.cluster", Kind.TEXT, null, "Confluent Cloud's id of the registry."),
    BEARER_POOL("bearer.auth.identity.pool.id", Kind.TEXT, null, "Confluent Cloud's identity pool."),

    TRUSTSTORE("schema.registry.ssl.truststore.location", Kind.TEXT, null, "A file of trusted certificates."),
    TRUSTSTORE_PASSWORD("schema.registry.ssl.truststore.password", Kind.SECRET, null, "Its password."),
    TRUSTSTORE_TYPE("schema.registry.ssl.truststore.type", Kind.TEXT, "JKS", "`JKS`, `PKCS12` or `PEM`."),
    TRUSTED_PEM("schema.registry.ssl.truststore.certificates", Kind.SECRET, null, "Trusted certificates as PEM text."),
    KEYSTORE("schema.registry.ssl.keystore.location", Kind.TEXT, null, "A file with the client's key."),
    KEYSTORE_PASSWORD("schema.registry.ssl.keystore.password", Kind.SECRET, null, "Its password."),
    KEYSTORE_TYPE("schema.registry.ssl.keystore.type", Kind.TEXT, "JKS", "`JKS`, `PKCS12` or `PEM`."),
    KEY_PEM("schema.registry.ssl.keystore.key", Kind.SECRET, null, "The client's PKCS #8 key as PEM text."),
    CHAIN_PEM("schema.registry.ssl.keystore.certificate.chain", Kind.SECRET, null, "Its certificates as PEM text."),
    KEY_PASSWORD("schema.registry.ssl.key.password", Kind.SECRET, null, "The key's password, if it has its own."),
    TLS_PROTOCOL("schema.registry.ssl.protocol", Kind.TEXT, "TLS", "The JDK's name of the TLS context."),
    TLS_VERSIONS("schema.registry.ssl.enabled.protocols", Kind.TEXT, null, "The TLS versions allowed."),
    TLS_CIPHERS("schema.registry.ssl.cipher.suites", Kind.TEXT, null, "The cipher suites allowed."),
    HOST_CHECK(
            "schema.registry.ssl.endpoint.identification.algorithm",
            Kind.TEXT,
            "https",
            "Empty turns off the check of the certificate's host name."),

    AUTO_REGISTER("auto.register.schemas", Kind.FLAG, "true", "Register the schemas that are written."),
    USE_LATEST("use.latest.version", Kind.FLAG, "false", "Without registering, write the subject's latest schema."),
    LATEST_STRICT("latest.compatibility.strict", Kind.FLAG, "true", "Check that it can read the data's schema."),
    USE_ID("use.schema.id", Kind.NUMBER, "-1", "Without registering, write the schema of this id."),
    ID_STRICT("id.compatibility.strict", Kind.FLAG, "true", "Check that it can read the data's schema."),
    NORMALIZE("normalize.schemas", Kind.FLAG, "false", "Ask the registry to normalize schemas."),
    KEY_STRATEGY("key.subject.name.strategy", Kind.TEXT, "TopicNameStrategy", "How the subjects of keys are named."),
    VALUE_STRATEGY("value.subject.name.strategy", Kind.TEXT, "TopicNameStrategy", "The same for values.");

    /** What a setting's value is. */
    public enum Kind {
        TEXT,
        SECRET,
        NUMBER,
        FLAG
    }

    private final String key;
    private final Kind kind;
    private final @Nullable String defaultValue;
    private final String doc;

    RegistryOption(String key, Kind kind, @Nullable String defaultValue, String doc) {
        this.key = key;
        this.kind = kind;
        this.defaultValue = defaultValue;
        this.doc = doc;
    }

    public String key() {
        return key;
    }

    public Kind kind() {
        return kind;
    }

    public @Nullable String defaultValue() {
        return defaultValue;
    }

    public String doc() {
        return doc;
    }
}

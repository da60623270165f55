package io.varve.registry.config;

import org.jspecify.annotations.Nullable;

/** The registry client's settings. All but {@link #RETRIES_TIMEOUT} have the names that Confluent gives them. */
public enum RegistryOption {
    URL("schema.registry.url", Kind.TEXT, null, "The registry's URLs, separated by commas and tried in turn."),
    CONNECT_TIMEOUT("http.connect.timeout.ms", Kind.NUMBER, "60000", "The time limit for connecting to the registry."),
    READ_TIMEOUT("http.read.timeout.ms", Kind.NUMBER, "60000", "The time limit for the registry's reply."),
    RETRIES_TIMEOUT(
            "retries.timeout.ms",
            Kind.NUMBER,
            "1800000",
            "How long to keep retrying while the registry is unreachable. After that, the task fails."),
    MAX_RETRIES(
            "max.retries",
            Kind.NUMBER,
            "3",
            "The least number of retries, which are made even after `retries.timeout.ms`."),
    RETRIES_WAIT(
            "retries.wait.ms", Kind.NUMBER, "1000", "The wait before the first retry. It doubles with each retry."),
    RETRIES_MAX_WAIT("retries.max.wait.ms", Kind.NUMBER, "20000", "The longest wait between retries."),
    PROXY_HOST("proxy.host", Kind.TEXT, null, "The host name of an HTTP proxy for the registry."),
    PROXY_PORT("proxy.port", Kind.NUMBER, "-1", "The port of the HTTP proxy."),
    CACHE_SIZE(
            "max.schemas.per.subject",
            Kind.NUMBER,
            "1000",
            "The number of the registry's replies to cache, over all subjects."),

    BASIC_SOURCE(
            "basic.auth.credentials.source",
            Kind.TEXT,
            "URL",
            "Where the user and password come from: `URL`, `USER_INFO` or `SASL_INHERIT`."),
    BASIC_USER_INFO(
            "basic.auth.user.info", Kind.SECRET, null, "The login as `USER:PASSWORD`, for the source `USER_INFO`."),
    OLD_BASIC_USER_INFO(
            "schema.registry.basic.auth.user.info", Kind.SECRET, null, "An older name of `basic.auth.user.info`."),
    JAAS_CONFIG(
            "sasl.jaas.config",
            Kind.SECRET,
            null,
            "The JAAS login, for the sources `SASL_INHERIT` and `SASL_OAUTHBEARER_INHERIT`."),
    BEARER_SOURCE(
            "bearer.auth.credentials.source",
            Kind.TEXT,
            "STATIC_TOKEN",
            "Where the bearer token comes from: `STATIC_TOKEN`, `OAUTHBEARER` or `SASL_OAUTHBEARER_INHERIT`."),
    BEARER_TOKEN("bearer.auth.token", Kind.SECRET, null, "The bearer token, for the source `STATIC_TOKEN`."),
    BEARER_ISSUER(
            "bearer.auth.issuer.endpoint.url",
            Kind.TEXT,
            null,
            "The OAuth token endpoint, for the source `OAUTHBEARER`."),
    SASL_ISSUER(
            "sasl.oauthbearer.token.endpoint.url",
            Kind.TEXT,
            null,
            "The OAuth token endpoint, for the source `SASL_OAUTHBEARER_INHERIT`."),
    BEARER_CLIENT_ID("bearer.auth.client.id", Kind.TEXT, null, "The OAuth client's id."),
    BEARER_CLIENT_SECRET("bearer.auth.client.secret", Kind.SECRET, null, "The OAuth client's secret."),
    BEARER_SCOPE("bearer.auth.scope", Kind.TEXT, null, "The OAuth scope to ask for."),
    BEARER_CLUSTER("bearer.auth.logical.cluster", Kind.TEXT, null, "The registry's cluster id in Confluent Cloud."),
    BEARER_POOL("bearer.auth.identity.pool.id", Kind.TEXT, null, "The id of an identity pool in Confluent Cloud."),

    TRUSTSTORE(
            "schema.registry.ssl.truststore.location",
            Kind.TEXT,
            null,
            "The path of the trust store. The default is the JVM's."),
    TRUSTSTORE_PASSWORD("schema.registry.ssl.truststore.password", Kind.SECRET, null, "The trust store's password."),
    TRUSTSTORE_TYPE(
            "schema.registry.ssl.truststore.type",
            Kind.TEXT,
            "JKS",
            "The trust store's format: `JKS`, `PKCS12` or `PEM`."),
    TRUSTED_PEM("schema.registry.ssl.truststore.certificates", Kind.SECRET, null, "Trusted certificates as PEM text."),
    KEYSTORE(
            "schema.registry.ssl.keystore.location",
            Kind.TEXT,
            null,
            "The path of a key store with the client's key and certificate."),
    KEYSTORE_PASSWORD("schema.registry.ssl.keystore.password", Kind.SECRET, null, "The key store's password."),
    KEYSTORE_TYPE(
            "schema.registry.ssl.keystore.type", Kind.TEXT, "JKS", "The key store's format: `JKS`, `PKCS12` or `PEM`."),
    KEY_PEM("schema.registry.ssl.keystore.key", Kind.SECRET, null, "The client's PKCS #8 key as PEM text."),
    CHAIN_PEM(
            "schema.registry.ssl.keystore.certificate.chain",
            Kind.SECRET,
            null,
            "The client's certificate chain as PEM text."),
    KEY_PASSWORD(
            "schema.registry.ssl.key.password",
            Kind.SECRET,
            null,
            "The password of the client's key, if it differs from the key store's."),
    TLS_PROTOCOL(
            "schema.registry.ssl.protocol",
            Kind.TEXT,
            "TLS",
            "The protocol name from which the JDK creates its TLS context."),
    TLS_VERSIONS(
            "schema.registry.ssl.enabled.protocols",
            Kind.TEXT,
            null,
            "The allowed TLS versions. The default is the JVM's."),
    TLS_CIPHERS(
            "schema.registry.ssl.cipher.suites",
            Kind.TEXT,
            null,
            "The allowed cipher suites. The default is the JVM's."),
    HOST_CHECK(
            "schema.registry.ssl.endpoint.identification.algorithm",
            Kind.TEXT,
            "https",
            "How the certificate's host name is checked. An empty value turns the check off."),

    AUTO_REGISTER("auto.register.schemas", Kind.FLAG, "true", "Whether the schemas of written records are registered."),
    USE_LATEST(
            "use.latest.version",
            Kind.FLAG,
            "false",
            "Whether records are written with the subject's latest schema, if `auto.register.schemas` is off."),
    LATEST_STRICT(
            "latest.compatibility.strict",
            Kind.FLAG,
            "true",
            "Whether to check that the latest schema is compatible with the record's own."),
    USE_ID(
            "use.schema.id",
            Kind.NUMBER,
            "-1",
            "The id of the schema that records are written with, if `auto.register.schemas` is off."),
    ID_STRICT(
            "id.compatibility.strict",
            Kind.FLAG,
            "true",
            "Whether to check that the schema of `use.schema.id` is compatible with the record's own."),
    NORMALIZE("normalize.schemas", Kind.FLAG, "false", "Whether the registry is asked to normalize schemas."),
    KEY_STRATEGY(
            "key.subject.name.strategy",
            Kind.TEXT,
            "TopicNameStrategy",
            "How a key's subject is named: `TopicNameStrategy`, `RecordNameStrategy` or"
                    + " `TopicRecordNameStrategy`."),
    VALUE_STRATEGY(
            "value.subject.name.strategy",
            Kind.TEXT,
            "TopicNameStrategy",
            "How a value's subject is named: `TopicNameStrategy`, `RecordNameStrategy` or"
                    + " `TopicRecordNameStrategy`.");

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

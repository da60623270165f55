package io.varve.store.s3;

import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.awscore.client.builder.AwsClientBuilder;
import software.amazon.awssdk.awscore.client.builder.AwsSyncClientBuilder;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.exception.SdkClientException;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.DefaultAwsRegionProviderChain;
import software.amazon.awssdk.services.sts.StsClient;
import software.amazon.awssdk.services.sts.StsClientBuilder;
import software.amazon.awssdk.services.sts.auth.StsAssumeRoleCredentialsProvider;
import software.amazon.awssdk.utils.SdkAutoCloseable;

/** The region, credentials, proxy and time limits that a config gives to any AWS client. */
public final class AwsAccess implements AutoCloseable {
    /** More than a task has threads, so that no request waits for a slow one's connection. They open as needed. */
    private static final int CONNECTIONS = 320;

    private final StoreSettings settings;
    private final Supplier<AwsCredentialsProvider> baseCredentials;
    private final Optional<Region> region;
    private final Optional<Region> stsRegion;
    private final Optional<URI> stsEndpoint;
    private final Optional<URI> proxy;
    private final Duration timeout;
    private final Deque<SdkAutoCloseable> opened = new ArrayDeque<>();
    private volatile BooleanSupplier renews = () -> false;

    /** Checks the settings, and makes no request. */
    public AwsAccess(StoreSettings settings) {
        this.settings = settings;
        baseCredentials = CredentialsProviders.choose(settings);
        region = Addresses.region(settings, S3Settings.REGION)
                .or(() -> settings.text(S3Settings.ENDPOINT).map(endpoint -> Region.US_EAST_1));
        stsRegion = Addresses.region(settings, S3Settings.STS_REGION);
        stsEndpoint = Addresses.url(settings, S3Settings.STS_ENDPOINT);
        proxy = Addresses.url(settings, S3Settings.PROXY_URL);
        timeout = Duration.ofMillis(settings.number(S3Settings.TIMEOUT, 100, 3_600_000));
        settings.requireWith(S3Settings.PROXY_USER, S3Settings.PROXY_URL);
        settings.requireWith(S3Settings.PROXY_USER, S3Settings.PROXY_PASSWORD);
        settings.requireWith(S3Settings.PROXY_PASSWORD, S3Settings.PROXY_USER);
        settings.requireWith(S3Settings.ROLE_EXTERNAL_ID, S3Settings.ROLE_ARN);
        if (settings.text(S3Settings.ROLE_ARN)
                .filter(arn -> !arn.startsWith("arn:"))
                .isPresent()) {
            throw new SettingException(
                    S3Settings.ROLE_ARN.key(), "must be a whole ARN, such as arn:aws:iam::123456789012:role/lake.");
        }
    }

    /**
     * Sets up a client. This may ask the machine for its region. Close the client first, and then this.
     *
     * @throws SettingException if there is no region, or the credentials provider cannot be made
     */
    public synchronized <B extends AwsClientBuilder<B, ?> & AwsSyncClientBuilder<B, ?>> B configure(B builder) {
        Region home = region.orElseGet(AwsAccess::defaultRegion);
        TrackedCredentials base = new TrackedCredentials(closeLater(baseCredentials.get()));
        TrackedCredentials signing = settings.text(S3Settings.ROLE_ARN)
                .map(arn -> new TrackedCredentials(assume(arn, base, stsRegion.orElse(home))))
                .orElse(base);
        // A role is renewed only for as long as the credentials that assume it last.
        renews = () -> signing.renews() && (base.renews() || !base.isTemporary());
        return connect(builder, home, signing);
    }

    /** Whether credentials that have expired are replaced without an operator. */
    boolean renewsCredentials() {
        return renews.getAsBoolean();
    }

    @Override
    public synchronized void close() {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
    }

    private <B extends AwsClientBuilder<B, ?> & AwsSyncClientBuilder<B, ?>> B connect(
            B builder, Region where, TrackedCredentials credentials) {
        // A few quick retries only: the caller backs off for as long as an outage lasts, and can be stopped meanwhile.
        return builder.region(where)
                .credentialsProvider(credentials)
                .httpClientBuilder(http())
                .overrideConfiguration(overrides -> overrides
                        .addExecutionInterceptor(new NoUpgrade())
                        .apiCallTimeout(timeout)
                        .retryStrategy(AwsRetryStrategy.standardRetryStrategy()));
    }

    private Apache5HttpClient.Builder http() {
        Apache5HttpClient.Builder http = Apache5HttpClient.builder()
                .maxConnections(CONNECTIONS)
                .connectionTimeout(timeout.dividedBy(6))
                .socketTimeout(timeout.dividedBy(2))
                .connectionAcquisitionTimeout(timeout);
        proxy.ifPresent(url -> {
            ProxyConfiguration.Builder through = ProxyConfiguration.builder()
                    .endpoint(url)
                    .useSystemPropertyValues(false)
                    .useEnvironmentVariableValues(false);
            settings.text(S3Settings.PROXY_USER).ifPresent(through::username);
            settings.text(S3Settings.PROXY_PASSWORD).ifPresent(through::password);
            http.proxyConfiguration(through.build());
        });
        return http;
    }

    private AwsCredentialsProvider assume(String arn, TrackedCredentials base, Region where) {
        StsClientBuilder sts = connect(StsClient.builder(), where, base);
        stsEndpoint.ifPresent(sts::endpointOverride);
        return closeLater(StsAssumeRoleCredentialsProvider.builder()
                .stsClient(closeLater(sts.build()))
                .refreshRequest(request -> {
                    request.roleArn(arn);
                    settings.text(S3Settings.ROLE_SESSION_NAME).ifPresent(request::roleSessionName);
                    settings.text(S3Settings.ROLE_EXTERNAL_ID).ifPresent(request::externalId);
                })
                .build());
    }

    private <T> T closeLater(T resource) {
        if (resource instanceof SdkAutoCloseable closeable) {
            opened.push(closeable);
        }
        return resource;
    }

    private static Region defaultRegion() {
        try {
            return new DefaultAwsRegionProviderChain().getRegion();
        } catch (SdkClientException e) {
            throw new SettingException(
                    S3Settings.REGION.key(),
                    "is not set, and the AWS SDK finds no region here. Set it, or AWS_REGION.");
        }
    }
}

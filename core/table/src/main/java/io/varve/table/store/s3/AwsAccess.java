package io.varve.table.store.s3;

import io.varve.common.SettingException;
import io.varve.table.store.StoreSettings;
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
    private static final int CONNECTIONS = 64;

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
        region = Addresses.region(settings, StoreSettings.S3_REGION)
                .or(() -> settings.text(StoreSettings.S3_ENDPOINT).map(endpoint -> Region.US_EAST_1));
        stsRegion = Addresses.region(settings, StoreSettings.STS_REGION);
        stsEndpoint = Addresses.url(settings, StoreSettings.STS_ENDPOINT);
        proxy = Addresses.url(settings, StoreSettings.S3_PROXY_URL);
        timeout = Duration.ofMillis(settings.number(StoreSettings.S3_TIMEOUT, 100, 3_600_000));
        settings.requireWith(StoreSettings.S3_PROXY_USER, StoreSettings.S3_PROXY_URL);
        settings.requireWith(StoreSettings.S3_PROXY_USER, StoreSettings.S3_PROXY_PASSWORD);
        settings.requireWith(StoreSettings.S3_PROXY_PASSWORD, StoreSettings.S3_PROXY_USER);
        settings.requireWith(StoreSettings.ROLE_EXTERNAL_ID, StoreSettings.ROLE_ARN);
        if (settings.text(StoreSettings.ROLE_ARN)
                .filter(arn -> !arn.startsWith("arn:"))
                .isPresent()) {
            throw new SettingException(
                    StoreSettings.ROLE_ARN.key(), "must be a whole ARN, such as arn:aws:iam::123456789012:role/lake.");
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
        TrackedCredentials signing = settings.text(StoreSettings.ROLE_ARN)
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
            settings.text(StoreSettings.S3_PROXY_USER).ifPresent(through::username);
            settings.text(StoreSettings.S3_PROXY_PASSWORD).ifPresent(through::password);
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
                    settings.text(StoreSettings.ROLE_SESSION_NAME).ifPresent(request::roleSessionName);
                    settings.text(StoreSettings.ROLE_EXTERNAL_ID).ifPresent(request::externalId);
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
                    StoreSettings.S3_REGION.key(),
                    "is not set, and the AWS SDK finds no region here. Set it, or AWS_REGION.");
        }
    }
}

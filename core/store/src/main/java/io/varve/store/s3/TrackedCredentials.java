package io.varve.store.s3;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkClientException;

/**
 * Remembers what a provider last gave, to tell whether waiting can bring fresh credentials. A provider that renews (a
 * role, the instance, the container) says when its credentials expire; the environment and a profile's keys do not.
 *
 * <p>It cannot be closed, so a client that is closed leaves the provider to the other clients that share it.
 */
public final class TrackedCredentials implements AwsCredentialsProvider {
    /** How long after their expiry a provider is still expected to replace its credentials. */
    private static final Duration RENEWAL_LIMIT = Duration.ofHours(1);

    private final AwsCredentialsProvider provider;
    private volatile @Nullable AwsCredentials last;

    /** The provider failed, so no request was sent. */
    static final class UnavailableException extends SdkClientException {
        UnavailableException(RuntimeException cause) {
            super(SdkClientException.builder().message(cause.getMessage()).cause(cause));
        }
    }

    TrackedCredentials(AwsCredentialsProvider provider) {
        this.provider = provider;
    }

    @Override
    public AwsCredentials resolveCredentials() {
        try {
            AwsCredentials credentials = provider.resolveCredentials();
            last = credentials;
            return credentials;
        } catch (UnavailableException | AwsServiceException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new UnavailableException(e);
        }
    }

    /** Whether the provider is expected to replace the credentials that it last gave. */
    boolean renews() {
        AwsCredentials credentials = last;
        return credentials != null
                && credentials
                        .expirationTime()
                        .filter(expiry -> Instant.now().minus(RENEWAL_LIMIT).isBefore(expiry))
                        .isPresent();
    }

    boolean isTemporary() {
        return last instanceof AwsSessionCredentials;
    }
}

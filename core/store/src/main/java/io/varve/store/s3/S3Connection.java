package io.varve.store.s3;

import io.varve.common.SettingException;
import io.varve.store.OwnClassLoader;
import io.varve.store.StoreException;
import io.varve.store.StoreSettings;
import io.varve.store.StoreUrl;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.S3Configuration;

/** The client that a store and its children share. It is made at the first request. */
final class S3Connection {
    private final AwsAccess access;
    private final Optional<URI> endpoint;
    private final S3Configuration addressing;
    private @Nullable S3Client client;
    private volatile boolean closed;
    private volatile boolean worked;

    S3Connection(StoreSettings settings) {
        endpoint = Addresses.url(settings, S3Settings.ENDPOINT);
        boolean pathStyle = settings.flag(S3Settings.PATH_STYLE).orElse(endpoint.isPresent());
        boolean accelerate = settings.flag(S3Settings.ACCELERATE).orElse(false);
        if (accelerate && (pathStyle || endpoint.isPresent())) {
            throw new SettingException(
                    S3Settings.ACCELERATE.key(), "cannot go with s3.path.style or s3.endpoint. Remove one of them.");
        }
        addressing = S3Configuration.builder()
                .pathStyleAccessEnabled(pathStyle)
                .accelerateModeEnabled(accelerate)
                .chunkedEncodingEnabled(false)
                .expectContinueEnabled(false)
                .build();
        access = new AwsAccess(settings);
    }

    /** Runs requests, and turns their failure into a {@link StoreException} about {@code url}. */
    <T> T call(String action, StoreUrl url, Function<S3Client, T> requests) {
        try {
            T answer = OwnClassLoader.around(() -> requests.apply(client()));
            worked = true;
            return answer;
        } catch (SdkException e) {
            throw failure(
                    action, url, S3Failures.describe(e), S3Failures.isOutage(e, access.renewsCredentials(), worked), e);
        } catch (UncheckedIOException e) {
            throw failure(action, url, e.toString(), worked, e);
        } catch (SettingException | IllegalStateException e) {
            throw failure(action, url, String.valueOf(e.getMessage()), false, e);
        }
    }

    /**
     * MinIO drops the connection, unannounced, when it refuses a conditional put. After a race the pool would be full of
     * dead connections, each of which uses up a retry. So on any server but AWS's, such a put's is not used again.
     */
    void prepareConditionalPut(AwsRequestOverrideConfiguration.Builder request) {
        if (endpoint.isPresent()) {
            request.putHeader("Connection", "close");
        }
    }

    /**
     * A body that the store can check, and that is hashed once. Over plain HTTP the SDK signs its SHA-256. Over TLS it
     * does not, and the body gets an MD5.
     */
    Body body(byte[] bytes, int length) {
        boolean signed = endpoint.filter(address -> "http".equalsIgnoreCase(address.getScheme()))
                .isPresent();
        return Body.of(bytes, length, !signed);
    }

    synchronized void close() {
        closed = true;
        if (client != null) {
            client.close();
        }
        access.close();
    }

    private synchronized S3Client client() {
        if (closed) {
            throw new IllegalStateException("the store is closed");
        }
        if (client == null) {
            // Many stores other than AWS refuse the SDK's trailing checksums. Each body has one hash without them.
            S3ClientBuilder builder = access.configure(S3Client.builder())
                    .serviceConfiguration(addressing)
                    .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                    .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED);
            endpoint.ifPresent(builder::endpointOverride);
            client = builder.build();
        }
        return client;
    }

    private StoreException failure(String action, StoreUrl url, String cause, boolean outage, RuntimeException e) {
        String server = endpoint.map(address -> " at " + address).orElse("");
        return new StoreException("Cannot " + action + " " + url + server + ": " + cause, outage, e);
    }
}

package io.varve.store.s3;

import io.varve.common.Causes;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.security.cert.CertificateException;
import java.util.Set;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.apache.hc.core5.http.NoHttpResponseException;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.AbortedException;
import software.amazon.awssdk.core.exception.ApiCallTimeoutException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.exception.SdkServiceException;
import software.amazon.awssdk.services.sts.model.StsException;

/** Tells an outage, which a task waits out, from a refusal, which fails it. */
public final class S3Failures {
    private static final Set<String> PASSING = Set.of(
            "BadDigest",
            "XAmzContentSHA256Mismatch",
            "IDPCommunicationError",
            "IncompleteBody",
            "InternalError",
            "ConditionalRequestConflict",
            "OperationAborted",
            "KMS.KMSInternalException",
            "KMS.ThrottlingException",
            "RequestTimeout",
            // A process that was frozen between signing and sending gets this once.
            "RequestTimeTooSkewed",
            "ServiceUnavailable",
            "SlowDown");
    private static final Set<String> EXPIRED = Set.of("ExpiredToken", "ExpiredTokenException", "TokenRefreshRequired");

    /** Refusals of a completion, which sends its 200 before it has done the work. */
    private static final Pattern REFUSED_COMPLETION =
            Pattern.compile("AccessDenied|EntityTooSmall|InvalidPartOrder|InvalidRequest|NoSuchBucket|KMS\\..*");

    /** How the SDK says that the sign-in to IAM Identity Center is missing or has run out. */
    private static final Pattern SIGNED_OUT = Pattern.compile("SSO session associated with this profile has expired");

    private static final String SIGN_IN =
            " Sign in to IAM Identity Center with 'aws sso login', as the user that runs Varve.";

    private S3Failures() {}

    /** S3's name for the error; empty if it gave none. */
    static String code(Throwable failure) {
        AwsErrorDetails details = failure instanceof AwsServiceException answer ? answer.awsErrorDetails() : null;
        return details == null || details.errorCode() == null ? "" : details.errorCode();
    }

    /**
     * @param renews whether expired credentials are replaced without an operator
     * @param workedBefore whether a request has succeeded with these settings
     */
    static boolean isOutage(SdkException failure, boolean renews, boolean workedBefore) {
        if (failure instanceof AwsServiceException answer) {
            if (EXPIRED.contains(code(answer))) {
                return renews;
            }
            int status = answer.statusCode();
            return PASSING.contains(code(answer))
                    || answer.isThrottlingException()
                    || (status == 200
                            && !REFUSED_COMPLETION.matcher(code(answer)).matches())
                    || status == 408
                    || (status == 409 && code(answer).isEmpty())
                    || (status >= 500 && status != 501 && status != 505);
        }
        if (isUntrusted(failure) || (!workedBefore && isNotTls(failure))) {
            return false;
        }
        if (Causes.of(failure).anyMatch(S3Failures::isServerAway)) {
            return true;
        }
        if (failure instanceof TrackedCredentials.UnavailableException) {
            return renews && !isSignedOut(failure);
        }
        // A connection that broke off is an outage. What else is left is a reply that makes no sense, or a request that
        // the SDK cannot build from these settings.
        return workedBefore || Causes.of(failure).anyMatch(IOException.class::isInstance);
    }

    /** The cause, and the remedy where the error points to one. */
    static String describe(SdkException failure) {
        if (!(failure instanceof AwsServiceException answer) || answer.awsErrorDetails() == null) {
            String said = String.valueOf(failure.getMessage());
            return said + (said.endsWith(".") ? "" : ".") + clientRemedy(failure);
        }
        String said = answer.awsErrorDetails().errorMessage();
        return "HTTP " + answer.statusCode() + " " + code(answer) + (said == null ? "" : " (" + said + ")") + "."
                + remedy(answer) + (answer.requestId() == null ? "" : " Request id: " + answer.requestId());
    }

    private static String remedy(AwsServiceException answer) {
        if (answer.statusCode() == 407) {
            return " Check s3.proxy.user and s3.proxy.password.";
        }
        if (answer instanceof StsException && code(answer).equals("AccessDenied")) {
            return " Compare aws.role.arn and aws.role.external.id with the role's trust policy.";
        }
        if (EXPIRED.contains(code(answer))) {
            return " The temporary credentials have expired. If they come from aws.session.token, AWS_SESSION_TOKEN or a"
                    + " profile's keys, nothing renews them: replace them, or use a role.";
        }
        if (code(answer).equals("AccessDenied")
                && String.valueOf(answer.getMessage()).contains("SSE-C")) {
            return " New buckets block SSE-C. Use s3.encryption=sse-kms, or set BlockedEncryptionTypes to NONE in the"
                    + " bucket's encryption configuration.";
        }
        return switch (code(answer)) {
            case "UnauthorizedException", "InvalidGrantException" -> SIGN_IN;
            case "NoSuchBucket" -> " Create the bucket, or correct the URL.";
            case "InvalidAccessKeyId", "SignatureDoesNotMatch", "InvalidToken" -> " Check the credentials.";
            case "AccessDenied" ->
                " Check the credentials, and compare their policy with the one in docs/reference/storage.md.";
            case "PermanentRedirect", "AuthorizationHeaderMalformed" -> " Set s3.region to the bucket's region.";
            case "RequestTimeTooSkewed" -> " Check this machine's clock.";
            default -> "";
        };
    }

    private static String clientRemedy(SdkException failure) {
        if (isUntrusted(failure)) {
            return " Add the authority of the server's certificate to the JVM's trust store, and use a host name that"
                    + " the certificate has.";
        } else if (isNotTls(failure)) {
            return " The server does not speak TLS on this port. Check the scheme and the port of s3.endpoint.";
        }
        boolean away = Causes.of(failure).anyMatch(S3Failures::isServerAway);
        if (!(failure instanceof TrackedCredentials.UnavailableException)) {
            return away ? unreachable(failure) : "";
        } else if (away) {
            return "";
        }
        return isSignedOut(failure)
                ? SIGN_IN
                : " Set aws.access.key.id and aws.secret.access.key, or give the worker a role.";
    }

    /** The SDK leaves the name of a host that it cannot find to the cause. */
    private static String unreachable(SdkException failure) {
        return Causes.find(failure, UnknownHostException.class)
                        .map(unknown -> " The unknown host is " + unknown.getMessage() + ".")
                        .orElse("")
                + " Check that this machine can reach the server, and check s3.endpoint, which every store but"
                + " Amazon S3 needs.";
    }

    private static boolean isServerAway(Throwable cause) {
        return cause instanceof SocketException
                || cause instanceof InterruptedIOException
                || cause instanceof UnknownHostException
                || cause instanceof SSLException
                || cause instanceof NoHttpResponseException
                || cause instanceof ApiCallTimeoutException
                || cause instanceof AbortedException
                || (cause instanceof SdkServiceException answer
                        && (answer.statusCode() >= 500 || answer.isThrottlingException()));
    }

    private static boolean isUntrusted(SdkException failure) {
        return Causes.of(failure)
                .anyMatch(
                        cause -> cause instanceof CertificateException || cause instanceof SSLPeerUnverifiedException);
    }

    private static boolean isNotTls(SdkException failure) {
        return String.valueOf(failure.getMessage()).contains("Unsupported or unrecognized SSL message");
    }

    private static boolean isSignedOut(SdkException failure) {
        return Causes.of(failure)
                .anyMatch(cause ->
                        SIGNED_OUT.matcher(String.valueOf(cause.getMessage())).find());
    }
}

package io.varve.table.store.s3;

import java.security.cert.CertificateException;
import java.util.Set;
import javax.net.ssl.SSLPeerUnverifiedException;
import software.amazon.awssdk.awscore.exception.AwsErrorDetails;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.sts.model.StsException;

/** Tells an outage, which a task waits out, from a refusal, which fails it. */
final class Failures {
    private static final Set<String> PASSING = Set.of(
            "BadDigest",
            "IDPCommunicationError",
            "IncompleteBody",
            "InternalError",
            "KMS.KMSInternalException",
            "KMS.ThrottlingException",
            "RequestTimeout",
            // A process that was frozen between signing and sending gets this once.
            "RequestTimeTooSkewed",
            "ServiceUnavailable",
            "SlowDown");
    private static final Set<String> EXPIRED = Set.of("ExpiredToken", "ExpiredTokenException", "TokenRefreshRequired");

    private Failures() {}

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
            // A completion sends its 200 before it has done the work, so its error comes under that status.
            int status = answer.statusCode();
            return PASSING.contains(code(answer))
                    || answer.isThrottlingException()
                    || (status == 200 && !code(answer).equals("AccessDenied"))
                    || status == 408
                    || status == 409
                    || (status >= 500 && status != 501);
        }
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof CertificateException || cause instanceof SSLPeerUnverifiedException) {
                return false;
            }
        }
        // The default chain hides why each provider failed. One that has worked will most likely work again.
        return workedBefore || !lacksCredentials(failure);
    }

    /** The cause, and the remedy where the error points to one. */
    static String describe(SdkException failure) {
        if (!(failure instanceof AwsServiceException answer) || answer.awsErrorDetails() == null) {
            return failure.getMessage()
                    + (lacksCredentials(failure)
                            ? " Set aws.access.key.id and aws.secret.access.key, or give the worker a role."
                            : "");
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
        return switch (code(answer)) {
            case "NoSuchBucket" -> " Create the bucket, or correct the URL.";
            case "InvalidAccessKeyId", "SignatureDoesNotMatch", "InvalidToken" -> " Check the credentials.";
            case "ExpiredToken" -> " The credentials have expired.";
            case "AccessDenied" -> " Check the credentials, and compare their policy with the one in docs/storage.md.";
            case "PermanentRedirect", "AuthorizationHeaderMalformed" -> " Set s3.region to the bucket's region.";
            case "RequestTimeTooSkewed" -> " Check this machine's clock.";
            default -> "";
        };
    }

    private static boolean lacksCredentials(SdkException failure) {
        return String.valueOf(failure.getMessage()).startsWith("Unable to load credentials");
    }
}

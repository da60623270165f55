package io.varve.store.s3;

import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProviderChain;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.ContainerCredentialsProvider;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.EnvironmentVariableCredentialsProvider;
import software.amazon.awssdk.auth.credentials.InstanceProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.ProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.auth.credentials.SystemPropertyCredentialsProvider;
import software.amazon.awssdk.auth.credentials.WebIdentityTokenFileCredentialsProvider;

/** Chooses where credentials come from: the user's own provider, else static keys, else a standard provider. */
final class CredentialsProviders {
    private static final String KEY = S3Settings.PROVIDER.key();

    private CredentialsProviders() {}

    /** Checks the settings now, and makes the provider when asked. */
    static Supplier<AwsCredentialsProvider> choose(StoreSettings settings) {
        settings.requireWith(S3Settings.ACCESS_KEY, S3Settings.SECRET_KEY);
        settings.requireWith(S3Settings.SECRET_KEY, S3Settings.ACCESS_KEY);
        settings.requireWith(S3Settings.SESSION_TOKEN, S3Settings.ACCESS_KEY);
        Optional<String> id = settings.text(S3Settings.ACCESS_KEY);
        String name = settings.text(S3Settings.PROVIDER).orElse("DefaultCredentialsProvider");
        Optional<Supplier<AwsCredentialsProvider>> standard = standard(name);
        if (id.isPresent() && standard.isPresent()) {
            String secret = settings.text(S3Settings.SECRET_KEY).orElseThrow();
            AwsCredentials keys = settings.text(S3Settings.SESSION_TOKEN)
                    .<AwsCredentials>map(token -> AwsSessionCredentials.create(id.get(), secret, token))
                    .orElseGet(() -> AwsBasicCredentials.create(id.get(), secret));
            return () -> StaticCredentialsProvider.create(keys);
        }
        return standard.orElseGet(() -> custom(name, settings.under(S3Settings.PROVIDER_PREFIX)));
    }

    /** Matched by simple name, which covers both SDKs, and a Spark jar in which the SDK is relocated. */
    private static Optional<Supplier<AwsCredentialsProvider>> standard(String name) {
        if (!name.matches("((com\\.amazonaws|software\\.amazon\\.awssdk)\\.auth\\.(\\w+\\.)?)?\\w+")) {
            return Optional.empty();
        }
        Supplier<AwsCredentialsProvider> provider = switch (name.substring(name.lastIndexOf('.') + 1)) {
            // Its create() gives the whole JVM one instance, which no store may close.
            case "DefaultCredentialsProvider", "DefaultAWSCredentialsProviderChain" ->
                () -> DefaultCredentialsProvider.builder().build();
            case "EnvironmentVariableCredentialsProvider" -> EnvironmentVariableCredentialsProvider::create;
            case "SystemPropertyCredentialsProvider", "SystemPropertiesCredentialsProvider" ->
                SystemPropertyCredentialsProvider::create;
            case "ProfileCredentialsProvider" -> ProfileCredentialsProvider::create;
            case "WebIdentityTokenFileCredentialsProvider", "WebIdentityTokenCredentialsProvider" ->
                WebIdentityTokenFileCredentialsProvider::create;
            case "InstanceProfileCredentialsProvider" -> InstanceProfileCredentialsProvider::create;
            case "ContainerCredentialsProvider" -> ContainerCredentialsProvider::create;
            case "EC2ContainerCredentialsProviderWrapper" ->
                () -> AwsCredentialsProviderChain.of(
                        ContainerCredentialsProvider.create(), InstanceProfileCredentialsProvider.create());
            default -> null;
        };
        return Optional.ofNullable(provider);
    }

    private static Supplier<AwsCredentialsProvider> custom(String name, Map<String, String> config) {
        Class<?> type;
        try {
            type = Class.forName(name, false, CredentialsProviders.class.getClassLoader());
        } catch (ClassNotFoundException | LinkageError e) {
            throw new SettingException(
                    KEY,
                    "names " + name + ", which cannot be loaded. Put its jar in Varve's plugin folder; it must be built"
                            + " for AWS SDK v2. To assume a role, set aws.role.arn instead.");
        }
        if (!AwsCredentialsProvider.class.isAssignableFrom(type)) {
            throw new SettingException(
                    KEY, "names " + name + ", which is not an AwsCredentialsProvider of AWS SDK v2.");
        }
        return () -> instantiate(type, config);
    }

    private static AwsCredentialsProvider instantiate(Class<?> type, Map<String, String> config) {
        try {
            Optional<Method> create = method(type, "create").filter(found -> Modifier.isStatic(found.getModifiers()));
            Object provider = create.isPresent()
                    ? create.get().invoke(null)
                    : type.getConstructor().newInstance();
            Optional<Method> configure = method(type, "configure", Map.class);
            if (configure.isPresent()) {
                configure.get().invoke(provider, config);
            }
            return (AwsCredentialsProvider) provider;
        } catch (InvocationTargetException e) {
            throw new SettingException(KEY, "names " + type.getName() + ", which failed to start: " + e.getCause());
        } catch (ReflectiveOperationException e) {
            throw new SettingException(
                    KEY,
                    "names " + type.getName() + ", which needs a public constructor or create() with no arguments.");
        }
    }

    private static Optional<Method> method(Class<?> type, String name, Class<?>... parameters) {
        return Arrays.stream(type.getMethods())
                .filter(method ->
                        method.getName().equals(name) && Arrays.equals(method.getParameterTypes(), parameters))
                .findFirst();
    }
}

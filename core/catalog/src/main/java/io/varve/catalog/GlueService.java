package io.varve.catalog;

import io.varve.common.SettingException;
import io.varve.store.OwnClassLoader;
import io.varve.store.StoreSettings;
import io.varve.store.s3.AwsAccess;
import java.net.URI;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.GlueClientBuilder;

/** AWS Glue, with the S3 store's region and credentials. The client is made at first use, which may ask for both. */
final class GlueService implements Metastore.Service {
    private final AwsAccess access;
    private final Optional<URI> endpoint;
    private final @Nullable String catalogId;
    private final String database;
    private @Nullable GlueClient client;
    private boolean closed;

    GlueService(StoreSettings settings, String database) {
        this.access = new AwsAccess(settings);
        this.endpoint = settings.text(Catalogs.URL).map(GlueService::endpoint);
        this.catalogId = settings.text(Catalogs.GLUE_ID).orElse(null);
        this.database = database;
    }

    @Override
    public synchronized Metastore connect() {
        if (closed) {
            throw new CatalogException("The Glue catalog is closed.");
        }
        if (client == null) {
            client = OwnClassLoader.around(() -> {
                GlueClientBuilder builder = access.configure(GlueClient.builder());
                endpoint.ifPresent(builder::endpointOverride);
                return builder.build();
            });
        }
        return new GlueMetastore(client, catalogId, database);
    }

    @Override
    public boolean isOnAws() {
        return true;
    }

    @Override
    public synchronized void close() {
        closed = true;
        if (client != null) {
            client.close();
        }
        access.close();
    }

    private static URI endpoint(String text) {
        String url = text.toLowerCase(Locale.ROOT);
        if (!url.matches("https?://([a-z0-9.-]+|\\[[0-9a-f:]+])(:\\d{1,5})?/?")) {
            throw new SettingException(
                    Catalogs.URL.key(),
                    "must be https://HOST or http://HOST:PORT for Glue. Leave it out to use AWS's.");
        }
        return URI.create(url);
    }
}

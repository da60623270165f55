package io.varve.iceberg.catalog;

import io.varve.store.StoreSettings;
import io.varve.store.s3.AwsAccess;
import java.net.URI;
import java.util.Map;
import org.apache.iceberg.aws.AwsClientFactory;
import org.apache.iceberg.aws.AwsProperties;
import software.amazon.awssdk.services.dynamodb.DynamoDbClient;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.GlueClientBuilder;
import software.amazon.awssdk.services.kms.KmsClient;
import software.amazon.awssdk.services.s3.S3AsyncClient;
import software.amazon.awssdk.services.s3.S3Client;

/** Gives Iceberg's Glue catalog a client with the region, credentials, role and proxy of Varve's S3 store. */
public final class GlueClients implements AwsClientFactory {
    private Map<String, String> properties = Map.of();

    @Override
    public void initialize(Map<String, String> given) {
        properties = given;
    }

    @Override
    public GlueClient glue() {
        StoreSettings settings = new StoreSettings(new StoreSettings(properties).under(CatalogFileIO.VARVE_PREFIX));
        GlueClientBuilder builder = new AwsAccess(settings).configure(GlueClient.builder());
        String endpoint = properties.get(AwsProperties.GLUE_CATALOG_ENDPOINT);
        return (endpoint == null ? builder : builder.endpointOverride(URI.create(endpoint))).build();
    }

    @Override
    public S3Client s3() {
        throw onlyGlue();
    }

    @Override
    public S3AsyncClient s3Async() {
        throw onlyGlue();
    }

    @Override
    public KmsClient kms() {
        throw onlyGlue();
    }

    @Override
    public DynamoDbClient dynamo() {
        throw onlyGlue();
    }

    private static UnsupportedOperationException onlyGlue() {
        return new UnsupportedOperationException("Varve gives Iceberg no AWS client but Glue's");
    }
}

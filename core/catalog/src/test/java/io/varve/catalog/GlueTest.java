package io.varve.catalog;

import io.varve.store.StoreSettings;
import io.varve.store.s3.AwsAccess;
import io.varve.testkit.Moto;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import software.amazon.awssdk.services.glue.GlueClient;

/** The contract on Glue's API, as moto serves it on loopback. */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class GlueTest extends CatalogContract {
    @AutoClose
    private static Moto moto;

    private final String database = "db-" + UUID.randomUUID();
    private final StoreSettings settings = new StoreSettings(moto.settings());

    @AutoClose
    private final GlueService service = new GlueService(settings, database);

    @BeforeAll
    static void startMoto() throws IOException, InterruptedException {
        moto = new Moto().start();
    }

    @Override
    Metastore.Service service() {
        return service;
    }

    @Override
    List<String> partitions(String table) {
        try (AwsAccess access = new AwsAccess(settings);
                GlueClient glue = access.configure(GlueClient.builder())
                        .endpointOverride(URI.create(moto.url()))
                        .build()) {
            return glue.getPartitionsPaginator(r -> r.databaseName(database).tableName(table)).stream()
                    .flatMap(page -> page.partitions().stream())
                    .map(partition -> partition.values() + " "
                            + partition.storageDescriptor().location().replaceFirst(".*/", ""))
                    .toList();
        }
    }
}

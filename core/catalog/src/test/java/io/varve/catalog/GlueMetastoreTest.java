package io.varve.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.catalog.Metastore.Partition;
import io.varve.catalog.Metastore.Registration;
import io.varve.table.layout.DirectoryNames;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.model.BatchCreatePartitionRequest;
import software.amazon.awssdk.services.glue.model.BatchCreatePartitionResponse;
import software.amazon.awssdk.services.glue.model.ConcurrentModificationException;
import software.amazon.awssdk.services.glue.model.GetTableRequest;
import software.amazon.awssdk.services.glue.model.GetTableResponse;
import software.amazon.awssdk.services.glue.model.PartitionError;
import software.amazon.awssdk.services.glue.model.UpdateTableRequest;
import software.amazon.awssdk.services.glue.model.UpdateTableResponse;

/** Answers that AWS documents and moto never gives. */
class GlueMetastoreTest {
    private final StrictGlue glue = new StrictGlue();
    private final Metastore metastore = new GlueMetastore(glue, null, "lake");

    @Test
    void anUpdateKeepsWhatSomeoneElseChangedMeanwhile() {
        metastore.update("t", current -> {
            if (glue.version == 1) {
                glue.store(Map.of("theirs", "kept"));
            }
            Map<String, String> parameters = new HashMap<>(current.parameters());
            parameters.put("ours", "added");
            return new Registration(current.location(), current.columns(), parameters);
        });

        assertThat(glue.parameters).isEqualTo(Map.of("theirs", "kept", "ours", "added"));
    }

    @Test
    void onlyANullThatAnIndexRefusesIsPassedOver() {
        assertThatCode(() -> add(DirectoryNames.NULL)).doesNotThrowAnyException();
        assertThatThrownBy(() -> add("x")).hasMessageContaining("Glue refused the partition [x]");
    }

    private void add(String value) {
        var definition = new HiveDefinition(
                "s3://lake/t", new HiveDefinition.Storage("in", "out", "serde"), List.of(), List.of(), Map.of());
        metastore.addPartitions("t", definition, List.of(new Partition(List.of(value), "s3://lake/t/k=" + value)));
    }

    /** Has one table, checks its version where one is sent, and refuses every partition. */
    private static final class StrictGlue implements GlueClient {
        int version = 1;
        Map<String, String> parameters = Map.of();

        void store(Map<String, String> changed) {
            parameters = changed;
            version++;
        }

        @Override
        public GetTableResponse getTable(GetTableRequest request) {
            return GetTableResponse.builder()
                    .table(table -> table.versionId(Integer.toString(version))
                            .parameters(parameters)
                            .storageDescriptor(storage -> storage.location("s3://lake/t")))
                    .build();
        }

        @Override
        public UpdateTableResponse updateTable(UpdateTableRequest request) {
            if (request.versionId() != null && !request.versionId().equals(Integer.toString(version))) {
                throw ConcurrentModificationException.builder().build();
            }
            store(request.tableInput().parameters());
            return UpdateTableResponse.builder().build();
        }

        @Override
        public BatchCreatePartitionResponse batchCreatePartition(BatchCreatePartitionRequest request) {
            return BatchCreatePartitionResponse.builder()
                    .errors(PartitionError.builder()
                            .partitionValues(request.partitionInputList().get(0).values())
                            .errorDetail(detail -> detail.errorCode("InvalidInputException"))
                            .build())
                    .build();
        }

        @Override
        public String serviceName() {
            return SERVICE_NAME;
        }

        @Override
        public void close() {}
    }
}

package io.varve.connector;

import io.varve.connector.background.TaskThreads;
import io.varve.connector.config.ConverterAdvice;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.offsets.StoredOffsets;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.Stores;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.Config;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.connector.Task;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.sink.SinkConnector;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lands Kafka topics as partitioned files on S3, HDFS or local disk, exactly once. */
public final class VarveSinkConnector extends SinkConnector {
    static final String VERSION =
            Objects.requireNonNullElse(VarveSinkConnector.class.getPackage().getImplementationVersion(), "unknown");

    private static final Logger LOG = LoggerFactory.getLogger(VarveSinkConnector.class);

    private Map<String, String> properties = Map.of();

    @Override
    public String version() {
        return VERSION;
    }

    @Override
    public ConfigDef config() {
        return SinkConfig.definition();
    }

    @Override
    public Config validate(Map<String, String> candidate) {
        return SinkConfig.validate(candidate);
    }

    @Override
    public void start(Map<String, String> given) {
        SinkConfig.parse(given).warnings().forEach(warning -> LOG.warn("{}", warning));
        ConverterAdvice.of(given).forEach(advice -> LOG.warn("{}", advice));
        properties = new HashMap<>(given);
    }

    @Override
    public Class<? extends Task> taskClass() {
        return VarveSinkTask.class;
    }

    @Override
    public List<Map<String, String>> taskConfigs(int maxTasks) {
        List<Map<String, String>> tasks = new ArrayList<>();
        for (int id = 0; id < maxTasks; id++) {
            Map<String, String> task = new HashMap<>(properties);
            task.put(VarveSinkTask.TASK_ID, Integer.toString(id));
            tasks.add(task);
        }
        return tasks;
    }

    /** Connect may call this before {@link #start}, so it uses only its arguments. */
    @Override
    public boolean alterOffsets(Map<String, String> given, Map<TopicPartition, @Nullable Long> offsets) {
        SinkConfig config = SinkConfig.parse(given);
        String name = config.connectorName();
        try (Store lake = Stores.open(config.lakeUrl(), config.settings());
                TaskThreads threads = new TaskThreads(name)) {
            new StoredOffsets(config, lake, TableContext.system(name, threads.requests())).alter(offsets);
            return true;
        } catch (StoreException | TableException e) {
            throw new ConnectException(
                    "Cannot move the offsets in the tables: " + e.getMessage()
                            + " The consumer group is unchanged. Send the request again before you resume the connector.",
                    e);
        }
    }

    @Override
    public void stop() {}
}

package io.varve.converter;

import io.varve.common.UserException;
import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.read.RecordReader;
import io.varve.converter.avro.write.RecordWriter;
import io.varve.registry.RegistryClient;
import io.varve.registry.RegistryException;
import io.varve.registry.Subjects;
import io.varve.row.BadDataException;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.connect.components.Versioned;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.storage.Converter;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Converts Avro in Confluent's wire format, and takes the settings of Confluent's converter.
 *
 * <p>A record that is at fault raises a {@link DataException}, which Connect's error tolerance may skip. Trouble with
 * the registry raises a {@link RegistryError}, which it cannot.
 */
public final class AvroConverter implements Converter, Versioned, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(AvroConverter.class);

    private record Configured(String side, RegistryClient client, RecordReader reader, RecordWriter writer) {}

    private @Nullable Configured parts;

    /** Connect makes the converter, and then configures it. */
    public AvroConverter() {}

    @Override
    public void configure(Map<String, ?> configs, boolean isKey) {
        try {
            AvroConverterConfig config = new AvroConverterConfig(configs);
            for (String key : config.ignoredKeys()) {
                LOG.warn("Varve's AvroConverter does not know the setting {}, and ignores it", key);
            }
            RegistryClient client = new RegistryClient(config.registry());
            Subjects subjects = new Subjects(client, config.registry(), isKey);
            parts = new Configured(
                    isKey ? "key" : "value",
                    client,
                    new RecordReader(config, client, subjects, isKey),
                    new RecordWriter(config, client, subjects, isKey));
        } catch (UserException e) {
            throw new ConfigException(e.getMessage());
        }
    }

    @Override
    public SchemaAndValue toConnectData(String topic, byte @Nullable [] value) {
        return toConnectData(topic, null, value);
    }

    @Override
    public SchemaAndValue toConnectData(String topic, @Nullable Headers headers, byte @Nullable [] value) {
        if (value == null) {
            return SchemaAndValue.NULL;
        }
        try {
            return parts().reader().read(topic, headers, value);
        } catch (BadDataException | RegistryException e) {
            throw failure("read a record's " + value.length + "-byte", topic, e, RecordErrors.FINDING_THE_RECORD);
        }
    }

    @Override
    public byte @Nullable [] fromConnectData(String topic, @Nullable Schema schema, @Nullable Object value) {
        return fromConnectData(topic, null, schema, value);
    }

    @Override
    public byte @Nullable [] fromConnectData(
            String topic, @Nullable Headers headers, @Nullable Schema schema, @Nullable Object value) {
        if (value == null) {
            return null;
        }
        try {
            return parts().writer().write(topic, headers, schema, value);
        } catch (BadDataException | RegistryException e) {
            throw failure("write a record's", topic, e, "");
        }
    }

    private DataException failure(String action, String topic, RuntimeException cause, String advice) {
        String message = RecordErrors.describe(action, parts().side(), topic, cause);
        if (cause instanceof RegistryException registry && !registry.isBadRecord()) {
            throw new RegistryError(message + ". The record was not skipped; restart the task to go on from it", cause);
        }
        return new DataException(message + advice, cause);
    }

    private Configured parts() {
        return Objects.requireNonNull(parts, "The converter has not been configured");
    }

    @Override
    public ConfigDef config() {
        return AvroConverterConfig.definition();
    }

    @Override
    public String version() {
        return Objects.requireNonNullElse(AvroConverter.class.getPackage().getImplementationVersion(), "unknown");
    }

    @Override
    public void close() {
        if (parts != null) {
            parts.client().close();
        }
    }
}

package io.varve.converter.avro.read;

import io.varve.common.BoundedCache;
import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.TaskStop;
import io.varve.registry.RegisteredSchema;
import io.varve.registry.RegistryClient;
import io.varve.registry.SchemaId;
import io.varve.registry.Subjects;
import io.varve.row.BadDataException;
import java.util.OptionalInt;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.jspecify.annotations.Nullable;

/** Finds a record's schema, and reads its body. */
public final class RecordReader {
    private final AvroConverterConfig config;
    private final RegistryClient client;
    private final Subjects subjects;
    private final @Nullable String header;
    private final BoundedCache<Source, Plan> plans;

    /** Records come in runs of one topic and schema, so this one nearly always fits. */
    private volatile @Nullable Plan last;

    /** The topic counts because the Connect schema carries the version that the topic's subject gives it. */
    private record Source(String topic, SchemaId id) {}

    private record Plan(String topic, SchemaId id, BodyReader body) {}

    public RecordReader(AvroConverterConfig config, RegistryClient client, Subjects subjects, boolean isKey) {
        this.config = config;
        this.client = client;
        this.subjects = subjects;
        header = !config.readsIdInHeader(isKey) ? null : isKey ? SchemaId.KEY_HEADER : SchemaId.VALUE_HEADER;
        plans = new BoundedCache<>(config.cacheSize());
    }

    public SchemaAndValue read(String topic, @Nullable Headers headers, byte[] data) {
        Header found = headers == null || header == null ? null : headers.lastHeader(header);
        byte[] inHeader = found == null ? null : found.value();
        byte[] id = inHeader == null ? data : inHeader;
        Plan plan = last;
        if (plan == null || !plan.id().starts(id) || !plan.topic().equals(topic)) {
            plan = plans.get(new Source(topic, readId(id, inHeader != null)), this::compile);
            last = plan;
        }
        try {
            return plan.body().read(data, inHeader == null ? plan.id().length() : 0);
        } catch (BadDataException e) {
            throw new BadDataException("with schema " + plan.id() + ", " + e.getMessage(), e);
        }
    }

    private SchemaId readId(byte[] id, boolean fromHeader) {
        try {
            return SchemaId.read(id);
        } catch (BadDataException e) {
            throw fromHeader ? new BadDataException("in the header " + header + ", " + e.getMessage(), e) : e;
        }
    }

    private Plan compile(Source source) {
        return TaskStop.closing(client, () -> {
            RegisteredSchema schema = client.byId(source.id(), subjects.nameIfKnown(source.topic(), null));
            OptionalInt version = subjects.versionOf(source.topic(), schema);
            try {
                var body = new BodyReader(schema.schema(), version.isPresent() ? version.getAsInt() : null, config);
                return new Plan(source.topic(), source.id(), body);
            } catch (BadDataException e) {
                throw new BadDataException("in schema " + source.id() + ", " + e.getMessage(), e);
            }
        });
    }
}

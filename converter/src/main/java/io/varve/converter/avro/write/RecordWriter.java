package io.varve.converter.avro.write;

import io.varve.common.BoundedCache;
import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.SchemalessAvro;
import io.varve.converter.avro.TaskStop;
import io.varve.registry.RawBytes;
import io.varve.registry.RegisteredSchema;
import io.varve.registry.RegistryClient;
import io.varve.registry.SchemaId;
import io.varve.registry.Subjects;
import io.varve.row.BadDataException;
import io.varve.row.binary.AvroOutput;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** Settles a record's schema with the registry, and writes its id and body. */
public final class RecordWriter {
    private static final int USUAL_SIZE = 256;

    private final AvroConverterConfig config;
    private final RegistryClient client;
    private final Subjects subjects;
    private final String header;
    private final boolean idInHeader;
    private final BoundedCache<Source, Plan> plans;

    private record Source(String topic, @Nullable Schema schema) {}

    private record Plan(SchemaId id, ValueEncoder encoder, boolean raw) {}

    public RecordWriter(AvroConverterConfig config, RegistryClient client, Subjects subjects, boolean isKey) {
        this.config = config;
        this.client = client;
        this.subjects = subjects;
        header = isKey ? SchemaId.KEY_HEADER : SchemaId.VALUE_HEADER;
        idInHeader = config.writesIdInHeader(isKey);
        plans = new BoundedCache<>(config.cacheSize());
    }

    public byte[] write(String topic, @Nullable Headers headers, @Nullable Schema schema, Object value) {
        if (idInHeader && headers == null) {
            throw new BadDataException("the schema's id is to go in a header, but the caller passed no headers");
        }
        Plan plan = plans.get(new Source(topic, schema), this::compile);
        AvroOutput out = new AvroOutput(USUAL_SIZE);
        if (!idInHeader) {
            out.writeFixed(plan.id().toBytes());
        }
        plan.encoder().write(value, out, 0);
        // A header that the record brought along names its old schema, and readers would believe it.
        if (headers != null && headers.lastHeader(header) != null) {
            headers.remove(header);
        }
        if (headers != null && idInHeader) {
            headers.add(header, plan.id().toBytes());
        }
        return plan.raw()
                ? RawBytes.fromAvro(out.toArray(), idInHeader ? 0 : plan.id().length())
                : out.toArray();
    }

    private Plan compile(Source source) {
        Schema schema = source.schema();
        var derived = schema == null ? SchemalessAvro.SCHEMA : AvroSchemaDeriver.derive(schema, config);
        RegisteredSchema target =
                TaskStop.closing(client, () -> subjects.forWriting(subjects.name(source.topic(), derived), derived));
        if (schema == null && !SchemalessAvro.isCarriedBy(target.schema())) {
            throw new BadDataException("data with no schema cannot be written with schema " + target.id());
        }
        // Where the registry gives no GUID the header holds the number, which readers accept there too.
        SchemaId guid = target.guid();
        return new Plan(
                idInHeader && guid != null ? guid : target.id(),
                schema == null ? SchemalessAvro::write : WritePlanner.plan(schema, target.schema(), config),
                RawBytes.appliesTo(target.schema()));
    }
}

package io.varve.converter.avro.read;

import io.varve.converter.avro.AvroConverterConfig;
import io.varve.converter.avro.AvroConverterConfig.Flag;
import io.varve.converter.avro.SchemalessAvro;
import io.varve.converter.struct.LazyStruct;
import io.varve.registry.RawBytes;
import io.varve.row.binary.AvroInput;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.jspecify.annotations.Nullable;

/** Reads the bodies of one Avro schema. */
public final class BodyReader {
    private final ReadNode root;
    private final ValueDecoder decoder;
    private final boolean raw;
    private final boolean schemaless;
    private final boolean allowTrailing;

    public BodyReader(Schema avro, @Nullable Integer version, AvroConverterConfig config) {
        root = ReadPlanner.plan(avro, version, config);
        decoder = config.is(Flag.LAZY) && LazyStruct.SUPPORTED ? ValueDecoder.LAZY : ValueDecoder.EAGER;
        raw = RawBytes.appliesTo(avro);
        schemaless = SchemalessAvro.isCarriedBy(avro);
        allowTrailing = config.is(Flag.TRAILING);
    }

    public SchemaAndValue read(byte[] data, int offset) {
        AvroInput in = raw ? new AvroInput(RawBytes.toAvro(data, offset), 0) : new AvroInput(data, offset);
        Object value;
        if (decoder == ValueDecoder.LAZY && root.kind == ReadNode.Kind.RECORD) {
            value = root.readBranch(in) == ReadNode.NULL ? null : AvroStruct.scan(root, in);
        } else {
            root.skipper.skip(new AvroInput(in.bytes(), in.position()), 0);
            value = decoder.decode(root, in);
        }
        if (!allowTrailing) {
            in.expectEnd();
        }
        if (schemaless) {
            return new SchemaAndValue(null, SchemalessAvro.unwrap(value));
        }
        return value == null ? SchemaAndValue.NULL : new SchemaAndValue(root.schema, value);
    }
}

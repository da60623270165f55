package io.varve.converter;

import io.varve.converter.ConverterConfig.Flag;
import io.varve.registry.RawBytes;
import io.varve.row.binary.AvroInput;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.jspecify.annotations.Nullable;

/** Reads the bodies of one Avro schema. */
final class BodyReader {
    private static final boolean LAZY_IS_SAFE = AvroStruct.overridesAllOfStruct();

    private final Node root;
    private final ValueDecoder decoder;
    private final boolean raw;
    private final boolean schemaless;
    private final boolean allowTrailing;

    BodyReader(Schema avro, @Nullable Integer version, ConverterConfig config) {
        root = ReadPlanner.plan(avro, version, config);
        decoder = config.is(Flag.LAZY) && LAZY_IS_SAFE ? ValueDecoder.LAZY : ValueDecoder.EAGER;
        raw = RawBytes.appliesTo(avro);
        schemaless = Schemaless.isCarriedBy(avro);
        allowTrailing = config.is(Flag.TRAILING);
    }

    SchemaAndValue read(byte[] data, int offset) {
        AvroInput in = raw ? new AvroInput(RawBytes.toAvro(data, offset), 0) : new AvroInput(data, offset);
        Object value;
        if (decoder == ValueDecoder.LAZY && root.kind == Node.Kind.RECORD) {
            value = root.readBranch(in) == Node.NULL ? null : AvroStruct.scan(root, in);
        } else {
            BodyCheck.value(root, new AvroInput(in.bytes(), in.position()), 0);
            value = decoder.decode(root, in);
        }
        if (!allowTrailing) {
            in.expectEnd();
        }
        if (schemaless) {
            return new SchemaAndValue(null, Schemaless.unwrap(value));
        }
        return value == null ? SchemaAndValue.NULL : new SchemaAndValue(root.schema, value);
    }
}

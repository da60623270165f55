package io.varve.converter.avro.read;

import io.varve.converter.avro.AvroConverterConfig;
import org.apache.kafka.connect.data.Schema;

/** Gives tests the Connect schema of an Avro schema, without a record or a registry. */
public final class ConnectSchemas {
    private ConnectSchemas() {}

    public static Schema of(org.apache.avro.Schema avro, AvroConverterConfig config) {
        return ReadPlanner.plan(avro, null, config).schema;
    }
}

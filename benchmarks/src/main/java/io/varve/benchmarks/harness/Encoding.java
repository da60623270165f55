package io.varve.benchmarks.harness;

import java.util.Map;

/** How a workload's records are written to Kafka. */
public enum Encoding {
    /** Avro in Confluent's wire format. */
    AVRO,
    /** JSON with no schema. */
    JSON,
    /** JSON with its schema in every record, which is Debezium's default. */
    JSON_WITH_SCHEMA;

    /** The class of Varve's converter for such records. */
    public String converter() {
        return this == AVRO ? "io.varve.converter.AvroConverter" : "io.varve.converter.JsonConverter";
    }

    /** That converter's settings, which Confluent's and Kafka's converters take too. */
    public Map<String, String> converterSettings(String registryUrl) {
        return this == AVRO
                ? Map.of("schema.registry.url", registryUrl)
                : Map.of("schemas.enable", Boolean.toString(this == JSON_WITH_SCHEMA));
    }
}

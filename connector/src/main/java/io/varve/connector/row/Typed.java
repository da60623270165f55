package io.varve.connector.row;

import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** A Connect value with its schema. */
record Typed(Schema schema, @Nullable Object value) {}

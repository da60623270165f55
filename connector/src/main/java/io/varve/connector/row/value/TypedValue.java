package io.varve.connector.row.value;

import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** A Connect value with its schema. */
public record TypedValue(Schema schema, @Nullable Object value) {}

package io.varve.cdc.mongo;

import java.math.BigDecimal;

/**
 * A Decimal128 in a row with no schema. The class tells the sink to give it a decimal column, where any other
 * BigDecimal with no schema is a number of unknown size, and is kept as text.
 */
public final class MongoDecimal extends BigDecimal {
    public MongoDecimal(String text) {
        super(text);
    }
}

package io.varve.iceberg;

import io.varve.table.RowDeletesContract;

/** Format version 2. */
class PositionDeletesContractTest extends RowDeletesContract {
    @Override
    protected String format() {
        return "iceberg";
    }
}

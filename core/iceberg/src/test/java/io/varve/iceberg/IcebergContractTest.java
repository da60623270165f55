package io.varve.iceberg;

import io.varve.table.TableContract;

class IcebergContractTest extends TableContract {
    @Override
    protected String format() {
        return "iceberg";
    }
}

package io.varve.iceberg;

import io.varve.store.Store;
import io.varve.table.RowDeletesContract;
import io.varve.table.Table;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import java.util.Map;

/** Format version 3. */
class DeletionVectorsContractTest extends RowDeletesContract {
    @Override
    protected Table open(Store directory) {
        return Tables.format("iceberg")
                .open(TableLocation.of(directory), Map.of("iceberg.format.version", "3"), context);
    }
}

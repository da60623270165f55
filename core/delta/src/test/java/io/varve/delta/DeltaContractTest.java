package io.varve.delta;

import io.varve.table.TableContract;
import org.junit.jupiter.api.AfterEach;

class DeltaContractTest extends TableContract {
    @Override
    protected String format() {
        return "delta";
    }

    @Override
    protected String entries() {
        return "_delta_log/0";
    }

    @AfterEach
    void deltaKernelReadsTheSameTable() {
        KernelCheck.assertAgrees(store);
    }
}

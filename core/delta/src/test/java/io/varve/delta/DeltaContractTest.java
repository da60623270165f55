package io.varve.delta;

import io.varve.table.TableContract;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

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
    void deltaKernelReadsTheSameTable(@TempDir Path scratch) throws IOException {
        DeltaKernel.assertAgrees(store, scratch);
    }
}

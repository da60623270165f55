package io.varve.table.store;

import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;

class LocalStoreTest extends StoreContract {
    @TempDir
    Path folder;

    @Override
    protected Store root() {
        return Stores.open(folder.toUri().toString(), Map.of());
    }
}

package io.varve.store.local;

import io.varve.store.Store;
import io.varve.store.StoreContract;
import io.varve.store.Stores;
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

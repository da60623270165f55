package io.varve.table.store;

class MemoryStoreTest extends StoreContract {
    @Override
    protected Store root() {
        return new MemoryStore();
    }
}

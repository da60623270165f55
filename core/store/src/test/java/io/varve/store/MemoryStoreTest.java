package io.varve.store;

class MemoryStoreTest extends StoreContract {
    @Override
    protected Store root() {
        return new MemoryStore();
    }
}

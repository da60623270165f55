package io.varve.iceberg.catalog;

import io.varve.store.Store;
import io.varve.table.TableException;
import java.nio.channels.SeekableByteChannel;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** The directory of a table in a catalog, which says at each use where that is and which credentials reach it. */
public record CatalogStore(CatalogLog log) implements Store {
    private Store target() {
        return log.directory().orElseThrow(() -> new TableException(url() + " is not in the catalog yet."));
    }

    @Override
    public String url() {
        return log.url();
    }

    @Override
    public Optional<Entry> stat(String path) {
        return log.directory().flatMap(store -> store.stat(path));
    }

    @Override
    public Optional<String> first(String directory, Predicate<String> wanted) {
        return log.directory().flatMap(store -> store.first(directory, wanted));
    }

    @Override
    public List<Entry> list(String directory) {
        return log.directory().map(store -> store.list(directory)).orElse(List.of());
    }

    @Override
    public Optional<byte[]> read(String path) {
        return log.directory().flatMap(store -> store.read(path));
    }

    @Override
    public Store child(String directory) {
        return target().child(directory);
    }

    @Override
    public void probe() {
        target().probe();
    }

    @Override
    public boolean create(String path, byte[] content) {
        return target().create(path, content);
    }

    @Override
    public void replace(String path, byte[] content) {
        target().replace(path, content);
    }

    @Override
    public SeekableByteChannel open(String path) {
        return target().open(path);
    }

    @Override
    public List<String> directories(String directory) {
        return target().directories(directory);
    }

    @Override
    public void delete(String path) {
        target().delete(path);
    }

    @Override
    public Upload upload(String path) {
        return target().upload(path);
    }

    @Override
    public boolean complete(String path, String handle) {
        return target().complete(path, handle);
    }

    @Override
    public void abort(String path, String handle) {
        target().abort(path, handle);
    }

    @Override
    public List<Staged> staged() {
        return target().staged();
    }

    @Override
    public void close() {}
}

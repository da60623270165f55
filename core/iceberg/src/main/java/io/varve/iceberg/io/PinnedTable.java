package io.varve.iceberg.io;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.BaseTable;
import org.apache.iceberg.LocationProviders;
import org.apache.iceberg.StaticTableOperations;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.io.FileIO;
import org.jspecify.annotations.Nullable;

/**
 * One version of a table's metadata, on which the library can prepare a change but never commit it. That keeps the
 * library's retries and clean-up out of Varve's commits. For one thread.
 */
public final class PinnedTable extends StaticTableOperations {
    private final long snapshotId;
    private final List<String> written = new ArrayList<>();

    /** @param snapshotId the id that a new snapshot gets */
    public PinnedTable(TableMetadata metadata, @Nullable FileIO io, long snapshotId) {
        super(metadata, io, LocationProviders.locationsFor(metadata.location(), Map.of()));
        this.snapshotId = snapshotId;
    }

    /** For work that makes no snapshot. Work that reads no file needs no FileIO. */
    public static BaseTable of(TableMetadata metadata, @Nullable FileIO io) {
        return new PinnedTable(metadata, io, 0).table();
    }

    public BaseTable table() {
        return new BaseTable(this, current().location());
    }

    /** The manifests and manifest lists that the library has started. */
    public List<String> written() {
        return written;
    }

    @Override
    public String metadataFileLocation(String name) {
        String usual = Locations.join(current().location(), StoreFileIO.METADATA);
        String location = Locations.join(current().property(TableProperties.WRITE_METADATA_LOCATION, usual), name);
        written.add(location);
        return location;
    }

    @Override
    public long newSnapshotId() {
        return snapshotId;
    }
}

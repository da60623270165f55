package io.varve.iceberg;

import io.varve.cdc.KafkaColumns;
import io.varve.common.UserException;
import io.varve.iceberg.catalog.MetadataLog;
import io.varve.iceberg.partition.PartitionSpecs;
import io.varve.iceberg.partition.SpecDirectories;
import io.varve.iceberg.partition.TablePartitions;
import io.varve.iceberg.schema.FileSchema;
import io.varve.table.Layout;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.layout.Partitioning;
import io.varve.table.log.StoredSchema;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.iceberg.DataOperations;
import org.apache.iceberg.Schema;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.jspecify.annotations.Nullable;

/**
 * A table's metadata, with Varve's state carried over whatever other engines have done since Varve's last commit. The
 * state's version is the table's last sequence number.
 *
 * @param rolledBack whether the current snapshot does not descend from Varve's last
 */
record IcebergVersion(
        TableMetadata metadata, StoredState stored, TableState state, Partitioning partitioning, boolean rolledBack) {
    /** The state property of a table whose partition spec another engine has chosen. */
    static final String FOREIGN_SPEC = "iceberg.foreign.spec";

    /** The state property of a table in which another engine has dropped or renamed a column. */
    static final String FOREIGN_COLUMNS = "iceberg.foreign.columns";

    /** The state property of a table that Varve did not create. */
    static final String FOREIGN_TABLE = "iceberg.foreign.table";

    /** What {@code earlier} has already parsed is used again. */
    static IcebergVersion of(TableMetadata metadata, StoredState stored, @Nullable IcebergVersion earlier) {
        SortedMap<String, String> properties = new TreeMap<>(stored.state().properties());
        Layout layout = stored.state().layout();
        Partitioning partitioning =
                earlier != null && earlier.stored.state().layout().equals(layout) && !earlier.hasForeignSpec()
                        ? earlier.partitioning
                        : Partitioning.of(layout).hidden();
        StoredSchema schema;
        try {
            schema = schemaOf(metadata, stored, earlier);
            if (stored.specId() != metadata.defaultSpecId()
                    || SpecDirectories.of(metadata.spec(), partitioning).isEmpty()) {
                partitioning = PartitionSpecs.levelsOf(metadata.spec());
                layout = new Layout(layout.fileFormat(), partitioning.toString(), "UTC", layout.upserts());
                properties.put(FOREIGN_SPEC, "true");
            }
        } catch (UserException e) {
            throw new TableException("Cannot use the Iceberg table " + metadata.location() + ". " + e.getMessage(), e);
        }
        if (hasLostColumnNames(metadata, stored)) {
            properties.put(FOREIGN_COLUMNS, "true");
        }
        Descent descent = Descent.of(metadata, stored);
        TableState last = stored.state();
        long version = metadata.lastSequenceNumber();
        TableState state = new TableState(
                version,
                version,
                last.time(),
                last.author(),
                layout,
                schema,
                last.key(),
                last.sources(),
                Math.max(last.lastRemoval(), descent.lastRemoval()),
                Collections.unmodifiableSortedMap(properties),
                descent.lastRemoval() < 0 ? last.rows() : TableState.UNCOUNTED);
        return new IcebergVersion(metadata, stored, state, partitioning, descent.rolledBack());
    }

    private static @Nullable StoredSchema schemaOf(
            TableMetadata metadata, StoredState stored, @Nullable IcebergVersion earlier) {
        String text = metadata.properties().get(StoredState.SCHEMA);
        StoredSchema known = earlier == null ? null : earlier.state.storedSchema();
        StoredSchema own =
                text == null ? null : known != null && known.text().equals(text) ? known : StoredSchema.parse(text);
        if (stored.schemaId() == metadata.currentSchemaId()) {
            return own;
        }
        var followed = FileSchema.following(metadata.schema(), own == null ? null : own.parsed());
        return new StoredSchema(followed, StoredSchema.textOf(followed));
    }

    /** Whether a column's name has stopped standing for its field id since Varve's last commit. */
    private static boolean hasLostColumnNames(TableMetadata metadata, StoredState stored) {
        Schema now = metadata.schema();
        return stored.schemaId() != now.schemaId()
                && metadata.schemas().stream()
                        .filter(old -> old.schemaId() >= stored.schemaId())
                        .flatMap(old -> old.idToName().entrySet().stream())
                        .anyMatch(column -> !column.getValue().equals(now.findColumnName(column.getKey())));
    }

    /**
     * What lies between Varve's last snapshot and the current one.
     *
     * @param lastRemoval no snapshot above this sequence number removed rows or files; -1 if none did
     */
    private record Descent(long lastRemoval, boolean rolledBack) {
        static Descent of(TableMetadata metadata, StoredState stored) {
            long removal = -1;
            Long id = metadata.currentSnapshot() == null
                    ? null
                    : metadata.currentSnapshot().snapshotId();
            while (id != null && id != stored.snapshotId()) {
                Snapshot snapshot = metadata.snapshot(id);
                if (snapshot == null) {
                    // The snapshots that would tell have expired.
                    return new Descent(metadata.lastSequenceNumber(), false);
                } else if (stored.snapshotId() != StoredState.NONE
                        && snapshot.sequenceNumber() <= stored.state().version()) {
                    return new Descent(metadata.lastSequenceNumber(), true);
                } else if (Summaries.isVarves(snapshot)) {
                    throw lostState(metadata);
                } else if (!DataOperations.APPEND.equals(snapshot.operation())) {
                    removal = Math.max(removal, snapshot.sequenceNumber());
                }
                id = snapshot.parentId();
            }
            boolean cutOff = id == null && stored.snapshotId() != StoredState.NONE;
            return new Descent(cutOff ? metadata.lastSequenceNumber() : removal, cutOff);
        }
    }

    static TableException lostState(TableMetadata metadata) {
        return new TableException("The table property " + MetadataLog.STATE + " of " + metadata.location() + ", which"
                + " holds the Kafka offsets, is missing or older than the table's rows. If someone changed it, set it"
                + " back to its value in the metadata file of Varve's last commit. If the catalog does not keep table"
                + " properties, Varve cannot write through it exactly once: use another catalog.");
    }

    /** A new instance at each call, since one serves only one thread. */
    TablePartitions partitions() {
        return new TablePartitions(metadata, partitioning, state.schema());
    }

    boolean hasForeignSpec() {
        return state.properties().containsKey(FOREIGN_SPEC);
    }

    /** Refuses a table that Varve can read, but that its commits would spoil. */
    void requireWritable() {
        String table = "The Iceberg table " + metadata.location();
        if (metadata.formatVersion() != 2 && metadata.formatVersion() != 3) {
            throw new TableException(table + " has format version " + metadata.formatVersion() + ", and Varve writes"
                    + " versions 2 and 3. A table of version 1 is upgraded by setting its property format-version=2.");
        } else if (metadata.properties().containsKey(TableProperties.ENCRYPTION_TABLE_KEY)) {
            throw new TableException(table + " is encrypted with " + TableProperties.ENCRYPTION_TABLE_KEY + ", which"
                    + " Varve cannot write. Use a table that relies on the store's encryption.");
        } else if (state.layout().upserts() && rolledBack) {
            throw new TableException(table + " was rolled back, so it lacks changes that its offsets count as applied."
                    + " Undo that with set_current_snapshot(" + stored.snapshotId() + "), or load the topic into a"
                    + " new table.");
        } else if (state.layout().upserts() && hasForeignSpec() && !isShardedFirst()) {
            throw new TableException(table + " is not partitioned first by " + KafkaColumns.PARTITION + ", as"
                    + " write.mode=upsert needs. Set its partition spec back, or let Varve create a new table.");
        }
    }

    private boolean isShardedFirst() {
        return !partitioning.levels().isEmpty()
                && partitioning.levels().get(0).name().equals(KafkaColumns.PARTITION);
    }
}

package io.varve.iceberg;

import io.varve.common.Backoff;
import io.varve.iceberg.catalog.MetadataLog;
import io.varve.iceberg.files.ManifestBounds;
import io.varve.iceberg.files.Manifests;
import io.varve.iceberg.io.Locations;
import io.varve.iceberg.io.PinnedTable;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.store.Store;
import io.varve.table.Reclaimed;
import io.varve.table.Requests;
import io.varve.table.TableContext;
import io.varve.table.Tables;
import io.varve.table.file.FileNames;
import io.varve.table.log.InPlaceFiles;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.DataOperations;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;

/**
 * Removes old snapshots, and files that no snapshot needs. Tags, branches and {@code gc.enabled=false} are respected.
 * The library's own clean-up reads the manifest list of every snapshot that stays, which is too much to do every few
 * minutes.
 */
record Expiry(IcebergTable table, TableContext context) {
    Reclaimed expire(Instant before, boolean dryRun) {
        Backoff backoff = Backoff.forRaces(context.clock(), context.random());
        while (true) {
            long startedAt = context.clock().millis();
            TableMetadata base = table.current().metadata();
            List<Snapshot> expired = supersededBefore(base, before);
            if (expired.isEmpty()) {
                return Reclaimed.NONE;
            }
            Map<String, Long> unneeded = onlyNeededBy(expired, base);
            if (dryRun || remove(expired, base)) {
                if (!dryRun) {
                    Requests.forEach(context.requests(), List.copyOf(unneeded.keySet()), log().io()::deleteFile);
                }
                return new Reclaimed(
                        expired.size(),
                        unneeded.size(),
                        unneeded.values().stream().mapToLong(Long::longValue).sum());
            }
            context.sleep().accept(backoff.lostRace(startedAt));
        }
    }

    private MetadataLog log() {
        return table.log();
    }

    private boolean remove(List<Snapshot> expired, TableMetadata base) {
        if (log().commit(
                        base,
                        TableMetadata.buildFrom(base).removeSnapshots(expired).build())) {
            return true;
        }
        TableMetadata newest = table.current().metadata();
        return expired.stream().allMatch(snapshot -> newest.snapshot(snapshot.snapshotId()) == null);
    }

    private static boolean mayDelete(TableMetadata metadata) {
        return metadata.propertyAsBoolean(TableProperties.GC_ENABLED, true);
    }

    private static List<Snapshot> supersededBefore(TableMetadata metadata, Instant before) {
        // A snapshot is current from its entry in the log until the next entry, which a rollback makes too.
        Map<Long, Instant> supersededAt = new HashMap<>();
        var entries = metadata.snapshotLog();
        for (int i = 1; i < entries.size(); i++) {
            Snapshot next = metadata.snapshot(entries.get(i).snapshotId());
            boolean added =
                    next != null && next.timestampMillis() == entries.get(i).timestampMillis();
            supersededAt.put(
                    entries.get(i - 1).snapshotId(),
                    next != null && added
                            ? Summaries.time(next)
                            : Instant.ofEpochMilli(entries.get(i).timestampMillis()));
        }
        Set<Long> old = metadata.snapshots().stream()
                .filter(snapshot -> !supersededAt
                        .getOrDefault(snapshot.snapshotId(), Summaries.time(snapshot))
                        .isAfter(before))
                .map(Snapshot::snapshotId)
                .collect(Collectors.toCollection(HashSet::new));
        metadata.refs().values().forEach(ref -> old.remove(ref.snapshotId()));
        if (old.isEmpty() || !mayDelete(metadata)) {
            return List.of();
        }
        // The library knows what branches and the table's properties keep whatever its age.
        return PinnedTable.of(metadata, null).expireSnapshots().expireOlderThan(Long.MAX_VALUE).apply().stream()
                .filter(snapshot -> old.contains(snapshot.snapshotId()))
                .toList();
    }

    /**
     * The sizes of the files that go with the snapshots, by location. A file that both they and a remaining snapshot
     * have is also in a remaining neighbour of theirs, or else was added again, which a branch's head would show.
     */
    private Map<String, Long> onlyNeededBy(List<Snapshot> expired, TableMetadata metadata) {
        Set<Long> gone = expired.stream().map(Snapshot::snapshotId).collect(Collectors.toSet());
        Set<Long> parents = expired.stream().map(Snapshot::parentId).collect(Collectors.toSet());
        Set<Long> heads =
                metadata.refs().values().stream().map(ref -> ref.snapshotId()).collect(Collectors.toSet());
        List<Snapshot> neighbours = metadata.snapshots().stream()
                .filter(snapshot -> !gone.contains(snapshot.snapshotId()))
                .filter(snapshot -> heads.contains(snapshot.snapshotId())
                        || parents.contains(snapshot.snapshotId())
                        || snapshot.parentId() == null
                        || gone.contains(snapshot.parentId())
                        || metadata.snapshot(snapshot.parentId()) == null)
                .toList();
        Map<String, ManifestFile> kept = manifestsOf(neighbours);
        Map<String, ManifestFile> dead = manifestsOf(expired);
        dead.keySet().removeAll(kept.keySet());

        Map<String, Long> sizes = new HashMap<>();
        if (!onlyAppended(expired, metadata)) {
            List<ContentFile<?>> candidates = filesOf(dead.values(), metadata);
            List<ManifestFile> overlapping = kept.values().stream()
                    .filter(manifest -> ManifestBounds.mayName(candidates, manifest, metadata))
                    .toList();
            Set<String> needed = namesOf(filesOf(overlapping, metadata));
            candidates.stream()
                    .filter(file -> !needed.contains(Locations.fileName(file.location())))
                    // A file that was imported from elsewhere may have other readers.
                    .filter(file -> Locations.relative(metadata.location(), file.location())
                            .isPresent())
                    .forEach(file -> sizes.put(file.location(), file.fileSizeInBytes()));
        }
        dead.forEach((location, manifest) -> sizes.put(location, manifest.length()));
        expired.forEach(snapshot -> sizes.put(snapshot.manifestListLocation(), 0L));
        return sizes;
    }

    /** Whether each of the snapshots is followed on {@code main} by an append, which keeps all of its files. */
    private static boolean onlyAppended(List<Snapshot> expired, TableMetadata metadata) {
        Set<Long> extended = new SnapshotHistory(metadata)
                .ancestors().stream()
                        .filter(snapshot -> DataOperations.APPEND.equals(snapshot.operation()))
                        .map(Snapshot::parentId)
                        .collect(Collectors.toSet());
        return expired.stream().allMatch(snapshot -> extended.contains(snapshot.snapshotId()));
    }

    /** Varve's own files and manifests that were written for commits that never landed. */
    Reclaimed removeUnreferenced(Instant before, boolean dryRun) {
        Store store = table.store();
        List<Store.Entry> listed = Tables.withoutNestedTables(store, store.list(""));
        TableMetadata metadata = table.current().metadata();
        List<Store.Entry> old = listed.stream()
                .filter(file -> file.modified().isBefore(before) && isWrittenByCommits(file.path(), metadata))
                .toList();
        if (old.isEmpty() || !mayDelete(metadata)) {
            return Reclaimed.NONE;
        }
        Map<String, ManifestFile> manifests = manifestsOf(metadata.snapshots());
        List<String> locations = new ArrayList<>(manifests.keySet());
        locations.add(metadata.metadataFileLocation());
        metadata.previousFiles().forEach(earlier -> locations.add(earlier.file()));
        metadata.snapshots().forEach(snapshot -> locations.add(snapshot.manifestListLocation()));
        metadata.partitionStatisticsFiles().forEach(statistics -> locations.add(statistics.path()));
        Set<String> needed = new HashSet<>();
        locations.forEach(location -> needed.add(Locations.fileName(location)));
        // One at a time, since the manifests of all snapshots together repeat most files many times.
        manifests.values().forEach(manifest -> needed.addAll(namesOf(Manifests.read(manifest, metadata, log().io()))));
        List<Store.Entry> unneeded = old.stream()
                .filter(file -> !needed.contains(Locations.fileName(file.path())))
                .toList();
        return InPlaceFiles.delete(store, context, unneeded, dryRun);
    }

    private static boolean isWrittenByCommits(String path, TableMetadata metadata) {
        boolean oldMetadataGoes =
                metadata.propertyAsBoolean(TableProperties.METADATA_DELETE_AFTER_COMMIT_ENABLED, false);
        return FileNames.isOurs(path)
                || path.matches(StoreFileIO.METADATA + "/[^/]*\\.avro")
                || (oldMetadataGoes && path.matches(StoreFileIO.METADATA + "/\\d+-[^/]*\\.metadata\\.json"));
    }

    private Map<String, ManifestFile> manifestsOf(List<Snapshot> snapshots) {
        Map<String, ManifestFile> manifests = new HashMap<>();
        StoreFileIO io = log().io();
        Requests.map(context.requests(), snapshots, snapshot -> snapshot.allManifests(io))
                .forEach(some -> some.forEach(manifest -> manifests.put(manifest.path(), manifest)));
        return manifests;
    }

    private List<ContentFile<?>> filesOf(Collection<ManifestFile> manifests, TableMetadata metadata) {
        StoreFileIO io = log().io();
        return Requests.map(
                        context.requests(), List.copyOf(manifests), manifest -> Manifests.read(manifest, metadata, io))
                .stream()
                .flatMap(List::stream)
                .toList();
    }

    /** Engines spell one directory in several ways, and a name that two files share only keeps one file too many. */
    private static Set<String> namesOf(List<ContentFile<?>> files) {
        return files.stream().map(file -> Locations.fileName(file.location())).collect(Collectors.toSet());
    }
}

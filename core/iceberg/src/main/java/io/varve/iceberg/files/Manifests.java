package io.varve.iceberg.files;

import io.varve.iceberg.io.Locations;
import io.varve.table.Requests;
import io.varve.table.TableException;
import io.varve.table.file.DeletedRows;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.function.Predicate;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.ManifestContent;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.ManifestFiles;
import org.apache.iceberg.ManifestReader;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.util.ContentFileUtil;

/** Lists a table's live files. Manifests never change, so each is read once for as long as the table has it. */
public final class Manifests {
    private final Executor requests;
    private final DeleteReader deletes;

    /** The entries of the manifests that were last listed. Any thread's value is as good as another's. */
    private volatile Map<String, List<ContentFile<?>>> entries = Map.of();

    /** A data file, with the delete files that apply to it. */
    public record LiveFile(DataFile entry, List<DeleteFile> deleteFiles, DeletedRows deleted) {
        /** The delete files that serve no other data file, and so go when this file or its deletes are replaced. */
        public List<DeleteFile> ownDeleteFiles() {
            return deleteFiles.stream().filter(ContentFileUtil::isFileScoped).toList();
        }
    }

    public Manifests(Executor requests, DeleteReader deletes) {
        this.requests = requests;
        this.deletes = deletes;
    }

    /** The files in the current snapshot's {@code wanted} manifests, by their paths from the table's location. */
    public SortedMap<String, LiveFile> live(TableMetadata table, FileIO io, Predicate<ManifestFile> wanted) {
        Snapshot snapshot = table.currentSnapshot();
        List<ManifestFile> manifests = snapshot == null
                ? List.of()
                : snapshot.allManifests(io).stream().filter(wanted).toList();
        Map<String, List<ContentFile<?>>> known = entries;
        Map<String, List<ContentFile<?>>> now = new HashMap<>();
        Requests.map(requests, manifests, manifest -> {
                    List<ContentFile<?>> files = known.get(manifest.path());
                    return Map.entry(manifest.path(), files != null ? files : read(manifest, table, io));
                })
                .forEach(manifest -> now.put(manifest.getKey(), manifest.getValue()));
        entries = now;

        List<DeleteFile> deleteFiles = allOf(DeleteFile.class, now);
        deletes.forgetAllBut(deleteFiles);
        Map<String, List<DeleteFile>> byTarget = new HashMap<>();
        for (DeleteFile file : deleteFiles) {
            deletes.targetsOf(file)
                    .forEach(name -> byTarget.computeIfAbsent(name, first -> new ArrayList<>())
                            .add(file));
        }
        SortedMap<String, LiveFile> live = new TreeMap<>();
        for (DataFile file : allOf(DataFile.class, now)) {
            List<DeleteFile> applying = byTarget.getOrDefault(Locations.fileName(file.location()), List.of());
            live.put(pathOf(file, table), new LiveFile(file, applying, deletedRows(file, applying)));
        }
        return live;
    }

    private static <F> List<F> allOf(Class<F> kind, Map<String, List<ContentFile<?>>> manifests) {
        return manifests.values().stream()
                .flatMap(List::stream)
                .filter(kind::isInstance)
                .map(kind::cast)
                .toList();
    }

    private DeletedRows deletedRows(DataFile file, List<DeleteFile> applying) {
        // A deletion vector includes all earlier deletes of its file.
        List<DeleteFile> needed = applying.stream().anyMatch(ContentFileUtil::isDV)
                ? applying.stream().filter(ContentFileUtil::isDV).toList()
                : applying;
        if (needed.isEmpty()) {
            return DeletedRows.NONE;
        }
        List<String> handles = needed.stream().map(DeleteReader::handleOf).toList();
        boolean counted = needed.size() == 1 && ContentFileUtil.isFileScoped(needed.get(0));
        return new DeletedRows(
                counted
                        ? needed.get(0).recordCount()
                        : deletes.positions(file.location(), handles).getLongCardinality(),
                handles);
    }

    /** @throws TableException if the file lies outside the table's location */
    public static String pathOf(DataFile file, TableMetadata table) {
        return Locations.relative(table.location(), file.location())
                .orElseThrow(() -> new TableException(table.location() + " has the data file " + file.location()
                        + ", outside its location. Varve appends to such a table, but reads and rewrites only files"
                        + " inside it. Use Spark's Iceberg procedures on this one."));
    }

    /** The files that a manifest adds or keeps. */
    public static List<ContentFile<?>> read(ManifestFile manifest, TableMetadata table, FileIO io) {
        List<ContentFile<?>> files = new ArrayList<>();
        try (ManifestReader<? extends ContentFile<?>> reader = manifest.content() == ManifestContent.DATA
                ? ManifestFiles.read(manifest, io, table.specsById())
                : ManifestFiles.readDeleteManifest(manifest, io, table.specsById())) {
            reader.forEach(files::add);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return files;
    }
}

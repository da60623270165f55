package io.varve.spark.materialize;

import io.varve.spark.data.Commits;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.Progress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * A version of the source.
 *
 * @param time of that version, which tells it from one of a table that was made anew
 * @param offsets the next offset of each partition that has had a record
 */
record SourceVersion(long version, long time, Map<Integer, Long> offsets) {
    static SourceVersion of(TableState state) {
        Map<Integer, Long> offsets = new TreeMap<>();
        state.sources().forEach((source, progress) -> {
            if (progress.nextOffset() != Progress.NONE) {
                offsets.put(source.partition(), progress.nextOffset());
            }
        });
        return new SourceVersion(state.version(), state.time().toEpochMilli(), offsets);
    }

    /**
     * The files of a later snapshot that hold the rows committed since. Compaction may have put older rows in them.
     *
     * @param kafkaOrder whether offsets tell those older rows apart
     * @param checked whether the files get their committed sizes and row counts, to be checked against as they are read
     * @throws FullRunNeeded if the source has done more than gain rows
     */
    List<DataFile> filesSince(Table source, Snapshot now, boolean kafkaOrder, boolean checked) throws FullRunNeeded {
        SourceVersion end = of(now.state());
        if (end.version <= version && !equals(end)) {
            throw new FullRunNeeded("the source table was recreated");
        }
        List<TableChange> changes = changes(source, end.version);
        requireContinuous(changes, end);
        Set<String> fresh = new HashSet<>();
        Map<String, StagedFile> committed = new HashMap<>();
        for (TableChange change : changes) {
            List<String> removed = values(change.removed());
            boolean anyFresh = removed.stream().anyMatch(fresh::contains);
            if (change.kind() == TableChange.Kind.REPLACE) {
                throw new FullRunNeeded("version " + change.version() + " of the source erased or changed rows");
            } else if (anyFresh && change.kind() == TableChange.Kind.EXPIRE) {
                throw new FullRunNeeded("retention removed events from the source before a run had taken them");
            } else if (anyFresh && !kafkaOrder && !fresh.containsAll(removed)) {
                throw new FullRunNeeded("the source has no Kafka offsets, and new rows were compacted with old ones");
            }
            removed.forEach(fresh::remove);
            change.added().forEach(file -> committed.put(file.path(), file));
            if (anyFresh || change.kind() == TableChange.Kind.APPEND) {
                fresh.addAll(
                        values(change.added().stream().map(StagedFile::path).toList()));
            }
        }
        List<DataFile> files = new ArrayList<>();
        for (DataFile file : now.files()) {
            StagedFile written = committed.get(file.path());
            if (written != null && fresh.contains(file.path())) {
                files.add(checked ? file.with(written.bytes(), written.rows()) : file);
            }
        }
        if (files.size() < fresh.size()) {
            throw new FullRunNeeded("files that the source committed are missing");
        }
        return files;
    }

    private List<TableChange> changes(Table source, long last) throws FullRunNeeded {
        try {
            return last == version ? List.of() : Commits.retrying(() -> source.changes(version, last));
        } catch (TableException e) {
            throw new FullRunNeeded("the source's log no longer tells what changed after version " + version);
        }
    }

    private void requireContinuous(List<TableChange> changes, SourceVersion end) throws FullRunNeeded {
        Map<Integer, Long> next = new TreeMap<>(offsets);
        boolean backwards = false;
        for (TableChange change : changes) {
            for (var range : change.offsets().entrySet()) {
                Long expected =
                        next.put(range.getKey().partition(), range.getValue().nextOffset());
                backwards |= expected != null && range.getValue().firstOffset() < expected;
            }
        }
        for (var partition : next.entrySet()) {
            backwards |= end.offsets.getOrDefault(partition.getKey(), Progress.NONE) < partition.getValue();
        }
        if (backwards) {
            throw new FullRunNeeded("the source's offsets were set back");
        }
    }

    private static List<String> values(List<String> paths) {
        return paths.stream().filter(path -> !FileNames.isSideFile(path)).toList();
    }
}

package io.varve.cli.verify;

import io.varve.command.Units;
import io.varve.common.Quantities;
import io.varve.formats.FileFormat;
import io.varve.store.Store;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.admin.Finding;
import io.varve.table.admin.Verify;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.roaringbitmap.longlong.LongIterator;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Finds records that a table holds twice from the rows themselves, so it sees through compaction and pruning. */
final class DuplicateCheck implements Verify.Contents {
    private static final int MAX_NAMED = 10;
    private static final Pattern SUFFIX = Pattern.compile("\\.(parquet|avro|json|bin)(\\.\\w+)?$");

    private final Table table;
    private final Store store;
    private final Map<RowOffsetReader.Partition, OffsetCounts> partitions =
            new TreeMap<>(RowOffsetReader.Partition.ORDER);
    private final Map<FileFormat, RowOffsetReader> readers = new EnumMap<>(FileFormat.class);
    private final Map<DataFile, RowOffsetReader> filesRead = new TreeMap<>(Comparator.comparing(DataFile::path));
    private long rows;
    private long traced;
    private long unread;

    /** False for a table of current rows, such as an upsert table, whose rows stand for keys and need no offsets. */
    private boolean oneRowPerRecord;

    DuplicateCheck(Table table) {
        this.table = table;
        this.store = table.store();
    }

    @Override
    public OptionalLong read(TableState state, DataFile file) throws IOException {
        FileFormat ofTable = FileFormat.parse(state.layout().fileFormat());
        FileFormat format = formatOf(file.path(), ofTable);
        if (format == FileFormat.BYTES) {
            unread++;
            return OptionalLong.empty();
        }
        RowOffsetReader reader = readers.computeIfAbsent(
                format, first -> new RowOffsetReader(store, format, format == ofTable ? state.schema() : null));
        if (FileNames.isSideFile(file.path())) {
            return OptionalLong.of(reader.read(file.path(), new Roaring64NavigableMap(), (partition, offset) -> {}));
        }
        long count = reader.read(file.path(), table.deletedRows(file), (partition, offset) -> {
            // A table that no topic feeds, such as a materialized one, has no log of offsets to hold its rows against.
            if (!state.sources().isEmpty()) {
                partitions
                        .computeIfAbsent(partition, unseen -> new OffsetCounts(partition, state))
                        .add(offset);
                traced++;
            }
        });
        filesRead.put(file, reader);
        oneRowPerRecord = !state.layout().upserts() && !state.properties().containsKey(TableState.MATERIALIZED_FROM);
        rows += count - file.deleted().count();
        return OptionalLong.of(count);
    }

    /** The rows of the files that were read to their end; empty if none was. */
    OptionalLong rows() {
        return filesRead.isEmpty() ? OptionalLong.empty() : OptionalLong.of(rows);
    }

    /** What the rows could not show. */
    List<String> limits() {
        List<String> limits = new ArrayList<>();
        if (unread > 0) {
            limits.add("Files of raw bytes were checked by size alone: " + Units.count(unread) + ".");
        }
        if (traced < rows && oneRowPerRecord) {
            limits.add("The files give no Kafka partition and offset for " + Quantities.count(rows - traced, "row")
                    + ", so only the log was checked for records that were written twice.");
        }
        if (partitions.values().stream().anyMatch(OffsetCounts::isAmbiguous)) {
            limits.add(
                    "Rows do not say which of several topics or clusters they come from, so an offset may have one row for each.");
        }
        return limits;
    }

    List<Finding> findings() {
        Map<RowOffsetReader.Partition, SortedSet<String>> filesWithDuplicates = filesWithDuplicates();
        List<Finding> findings = new ArrayList<>();
        partitions.forEach((partition, copies) -> {
            if (!copies.duplicated().isEmpty()) {
                String subject = partition + " offsets " + ranges(copies.duplicated());
                List<String> files = List.copyOf(filesWithDuplicates.getOrDefault(partition, new TreeSet<>()));
                findings.add(new Finding(
                        Finding.Kind.DOUBLED_RECORDS,
                        subject,
                        subject + " are in the table twice, or more often than a rewind explains. They are in "
                                + some(files)
                                + ". If one is a copy of another, move it out of the table, and keep it until"
                                + " `varve verify` finds no fault."));
            }
            if (!copies.reloaded().isEmpty()) {
                String subject = partition + " offsets " + ranges(copies.reloaded());
                findings.add(new Finding(
                        Finding.Kind.RELOADED_OFFSETS,
                        subject,
                        subject + " were loaded again after a rewind, by `varve rewind` or Connect's offset API."));
            }
        });
        return findings;
    }

    /** Reads the files once more, so that the first pass need not remember the file of each offset. */
    private Map<RowOffsetReader.Partition, SortedSet<String>> filesWithDuplicates() {
        Map<RowOffsetReader.Partition, SortedSet<String>> filesWithDuplicates = new HashMap<>();
        if (partitions.values().stream().allMatch(copies -> copies.duplicated().isEmpty())) {
            return filesWithDuplicates;
        }
        for (Map.Entry<DataFile, RowOffsetReader> file : filesRead.entrySet()) {
            String path = file.getKey().path();
            try {
                if (store.stat(path).isPresent()) {
                    file.getValue().read(path, table.deletedRows(file.getKey()), (partition, offset) -> {
                        OffsetCounts copies = partitions.get(partition);
                        if (copies != null && copies.duplicated().contains(offset)) {
                            filesWithDuplicates
                                    .computeIfAbsent(partition, unseen -> new TreeSet<>())
                                    .add(path);
                        }
                    });
                }
            } catch (IOException e) {
                throw new UncheckedIOException("Cannot read " + path + " a second time", e);
            }
        }
        return filesWithDuplicates;
    }

    /** Siblings and adopted files need not have the table's format. */
    private static FileFormat formatOf(String path, FileFormat ofTable) {
        boolean sibling = FileNames.isSideFile(path);
        if (FileNames.isOurs(path) && !sibling) {
            return ofTable;
        }
        Matcher suffix = SUFFIX.matcher(path);
        if (suffix.find()) {
            return suffix.group(1).equals("bin") ? FileFormat.BYTES : FileFormat.parse(suffix.group(1));
        }
        return sibling ? FileFormat.BYTES : ofTable;
    }

    private static String ranges(Roaring64NavigableMap offsets) {
        List<String> ranges = new ArrayList<>();
        LongIterator all = offsets.getLongIterator();
        long from = all.next();
        long to = from;
        while (all.hasNext() && ranges.size() < MAX_NAMED) {
            long offset = all.next();
            if (offset > to + 1) {
                ranges.add(range(from, to));
                from = offset;
            }
            to = offset;
        }
        ranges.add(ranges.size() < MAX_NAMED ? range(from, to) : "and more up to " + offsets.last());
        return String.join(", ", ranges);
    }

    private static String range(long from, long to) {
        return from == to ? Long.toString(from) : from + " to " + to;
    }

    private static String some(List<String> files) {
        return files.size() <= MAX_NAMED
                ? String.join(", ", files)
                : String.join(", ", files.subList(0, MAX_NAMED)) + " and " + (files.size() - MAX_NAMED) + " more";
    }
}

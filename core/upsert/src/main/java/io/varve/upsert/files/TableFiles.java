package io.varve.upsert.files;

import io.varve.cdc.KafkaColumns;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileOptions;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.file.DataFile;
import io.varve.table.layout.Partitioning;
import io.varve.upsert.index.KeptRows;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.Schema;

/**
 * Reads and writes the data files of an upsert table. The files of one Kafka partition are a <em>shard</em>.
 *
 * @param partitioning starts with the level of {@code __kafka_partition}
 * @param targetBytes about how large a file should be
 */
public record TableFiles(
        Table table, TableContext context, Partitioning partitioning, FileOptions options, long targetBytes) {

    public String url() {
        return table.store().url();
    }

    /** The live files of each shard, in the order of their paths. */
    public SortedMap<Integer, List<DataFile>> shards(Snapshot snapshot) {
        SortedMap<Integer, List<DataFile>> shards = new TreeMap<>();
        for (DataFile file : snapshot.dataFiles()) {
            if (!(file.partition().values().get(KafkaColumns.PARTITION) instanceof Number shard)) {
                throw new TableException(url() + "/" + file.path() + " has no " + KafkaColumns.PARTITION
                        + ", so another engine has inserted it. Remove its rows with DELETE FROM ... WHERE "
                        + KafkaColumns.PARTITION + " IS NULL.");
            }
            shards.computeIfAbsent(shard.intValue(), number -> new ArrayList<>())
                    .add(counted(file));
        }
        shards.values().forEach(files -> files.sort(Comparator.comparing(DataFile::path)));
        return shards;
    }

    /** Other engines need not state a file's rows in the log. */
    private DataFile counted(DataFile file) {
        return file.rows() != DataFile.UNCOUNTED
                ? file
                : file.with(file.bytes(), StoredRows.count(table.store(), FileDecoder.of(options, null), file));
    }

    /** The directory of a shard, in a table with no other levels. */
    public String directoryOf(int shard) {
        return partitioning.levels().get(0).directory(shard);
    }

    /**
     * Opens a file of a table that has the schema {@code stored}.
     *
     * @param columns the columns to read; the rest of {@code target} is NULL
     */
    public StoredRows read(DataFile file, Schema stored, Set<String> columns, Schema target) {
        return new StoredRows(table.store(), FileDecoder.of(options, stored), file, columns, target);
    }

    /** A writer that cuts files at {@code fileBytes}. */
    public NewFiles newFiles(Schema schema, long fileBytes) {
        return new NewFiles(this, schema, fileBytes);
    }

    /** Writes the kept rows of a file, in their order and under the schema {@code target}. */
    public void copy(DataFile file, KeptRows kept, Schema stored, Schema target, NewFiles out) {
        if (kept.count() > 0) {
            try (StoredRows rows = read(file, stored, TableColumns.names(stored), target)) {
                out.copy(rows, kept);
            }
        }
    }
}

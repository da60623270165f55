package io.varve.spark.jobs.reprocess;

import io.varve.common.UserException;
import io.varve.spark.codec.AvroTypes;
import io.varve.spark.data.DirectoryColumns;
import io.varve.spark.data.FileOrder;
import io.varve.spark.data.FrameWriter;
import io.varve.spark.data.RecordSchemas;
import io.varve.spark.data.RowDirectories;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableRowReader;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.Tasks;
import io.varve.spark.jobs.JobContext;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelSource;
import io.varve.table.layout.Partitioning;
import io.varve.upsert.files.RollingWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;

/** Turns files of one table into staged files of another. */
final class Conversion {
    private static final String KEPT = "_kept";

    private final JobContext context;
    private final TableShape source;
    private final Reprocess.Options options;
    private final Partitioning partitioning;
    private final Schema schema;
    private final boolean sameDirectories;

    /** Checks the options against the source's columns. */
    Conversion(JobContext context, TableShape source, Reprocess.Options options, Partitioning partitioning) {
        this.context = context;
        this.source = source;
        this.options = options;
        this.partitioning = partitioning;
        if (options.where() != null) {
            Sql.columnsOf(context.spark().get(), source, options.where());
        }
        schema = options.select() == null
                ? source.schema()
                : AvroTypes.like(
                        source.schema(),
                        select(Sql.empty(context.spark().get(), source), List.of())
                                .schema());
        boolean sameLevels =
                partitioning.layout("").equals(source.partitioning().layout(""));
        // Hidden partitions tell values apart that directories do not, and a table's old files may have other ones.
        boolean hidden = partitioning.isHidden() || source.partitioning().isHidden();
        sameDirectories = sameLevels && !hidden && (options.select() == null || !readsFields() || !canPartition());
        if (!sameDirectories) {
            new RowDirectories(partitioning, schema);
        }
        checkNothingIsHidden();
    }

    /** The schema of the rows that come out. */
    Schema schema() {
        return schema;
    }

    /** @param target with a schema that {@link #schema} has been merged into */
    List<StagedFile> stage(List<DataFile> files, TableShape target, RunTag tag) {
        if (files.isEmpty()) {
            return List.of();
        }
        SparkSession spark = context.spark().get();
        List<List<DataFile>> groups = sameDirectories
                ? FileOrder.byDirectory(files).values().stream()
                        .flatMap(directory ->
                                TableFrames.group(directory, Math.max(256L << 20, 4 * target.targetBytes())).stream())
                        .toList()
                : TableFrames.group(files.stream().sorted(FileOrder.WRITTEN).toList(), source.targetBytes());
        // Reading the source in the target's schema is all that it takes to widen the rows.
        TableShape read =
                options.select() == null ? source.with(target.schema(), source.files(), source.targetBytes()) : source;
        if (sameDirectories && options.where() == null && options.select() == null) {
            return Tasks.gather(spark, groups, group -> copy(read, group, target, tag));
        }
        List<String> carried = new ArrayList<>(List.of(TableFrames.FILE, TableFrames.POSITION));
        if (sameDirectories) {
            carried.add(TableFrames.DIRECTORY);
        }
        List<String> columns = new ArrayList<>();
        if (options.select() == null) {
            carried.add(TableFrames.ROW);
            columns.addAll(options.where() == null ? List.of() : Sql.columnsOf(spark, read, options.where()));
        } else {
            columns.addAll(List.of(TableFrames.columns(read).fieldNames()));
        }
        columns.addAll(carried);
        // A session of its own, in which Spark cuts the shuffle into pieces that fill some files each.
        SparkSession tuned = spark.newSession();
        tuned.conf().set("spark.sql.adaptive.advisoryPartitionSizeInBytes", 8 * target.targetBytes());
        tuned.conf().set("spark.sql.adaptive.coalescePartitions.parallelismFirst", false);
        Dataset<Row> rows = TableFrames.read(tuned, read, groups, columns);
        rows = options.where() == null ? rows : rows.where(options.where());
        return FrameWriter.stage(
                options.select() == null ? rows : select(rows, carried), target, tag, !sameDirectories);
    }

    private static List<StagedFile> copy(TableShape source, List<DataFile> files, TableShape target, RunTag tag)
            throws IOException {
        DataFile last = files.get(files.size() - 1);
        String stem = FileOrder.nameAt(FileOrder.time(last), List.of());

        try (TableRowReader rows = new TableRowReader(source, files, null);
                RollingWriter writer = target.newWriter(target.targetBytes(), n -> tag.name(stem, n))) {
            while (rows.next()) {
                TaskContext.get().killTaskIfInterrupted();
                writer.write(last.directory(), rows.bytes(), rows.length());
            }
            return writer.finish();
        }
    }

    /** The user's columns, less those that {@code *} brings along from the source's directories. */
    private Dataset<Row> select(Dataset<Row> rows, List<String> carried) {
        String list = options.select()
                + carried.stream()
                        .map(name -> "\n, " + name + " AS " + name + KEPT)
                        .collect(Collectors.joining());
        Dataset<Row> selected = Sql.query(rows, "SELECT " + list, "");
        for (String name : carried) {
            selected = selected.drop(name).withColumnRenamed(name + KEPT, name);
        }
        for (StructField level : new DirectoryColumns(source).notInRows()) {
            if (partitioning.levels().stream()
                    .anyMatch(kept -> kept.name().equalsIgnoreCase(level.name()) && !kept.isColumn())) {
                selected = selected.drop(level.name());
            }
        }
        return selected;
    }

    private boolean readsFields() {
        return partitioning.levels().stream().anyMatch(level -> level.source().kind() == LevelSource.Kind.FIELD);
    }

    private boolean canPartition() {
        try {
            new RowDirectories(partitioning, schema);
            return true;
        } catch (UserException notInRows) {
            return false;
        }
    }

    private void checkNothingIsHidden() {
        for (Level level : sameDirectories ? List.<Level>of() : partitioning.levels()) {
            boolean isKeyColumn = level.source().kind() == LevelSource.Kind.KEY
                    && level.source().path().equals(List.of(level.name()));
            if (level.hidesColumns()
                    && !level.isColumn()
                    && !isKeyColumn
                    && !RecordSchemas.fields(schema, level.name()::equalsIgnoreCase)
                            .isEmpty()) {
                throw new UserException("The directories of " + level + " would hide the column " + level.name()
                        + ". Give the level another name, as in other=" + level.source() + ".");
            }
        }
    }
}

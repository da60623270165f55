package io.varve.spark.data;

import io.varve.common.Causes;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.formats.UnsupportedFileException;
import io.varve.row.Columns;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.Requests;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.io.IOException;
import java.io.Serializable;
import java.nio.channels.SeekableByteChannel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** What the footers and headers of files say of their schemas and lengths. */
public final class FileSchemas {
    private static final int FILES_PER_TASK = 500;
    private static final int FILES_PER_THREAD = 10;

    /** Reading this many footers takes less time than starting Spark. */
    private static final int MOST_FILES_WITHOUT_SPARK = 2_000;

    private interface Look<T> {
        T apply(RowReader rows) throws IOException;
    }

    /**
     * What a task needs to read a table's files. A lambda that is sent to Spark must not capture an Avro schema itself:
     * its serialized form names the class as text, which the relocation in the Spark jar does not follow.
     */
    private record Decoding(FileFormat format, @Nullable Schema schema) implements Serializable {
        FileDecoder decoder() {
            return FileDecoder.of(FileOptions.of(format), schema);
        }
    }

    private FileSchemas() {}

    /**
     * The table's schema, widened to hold the rows of those files that are from before an adopt. It is empty if there
     * are no rows yet. A file that cannot be read is passed over here, and reported by whoever needs its rows.
     */
    public static Optional<Schema> covering(
            Supplier<SparkSession> spark, TableAddress address, TableState state, List<DataFile> files) {
        FileFormat format = FileFormat.parse(state.layout().fileFormat());
        List<DataFile> adopted = files.stream()
                .filter(file -> address.supports(Capability.DIRECTORY_LISTING) && !FileNames.isOurs(file.path()))
                .toList();
        Schema schema = state.schema();
        if (adopted.isEmpty() || (!describesItself(format) && schema != null)) {
            return Optional.ofNullable(schema);
        } else if (!describesItself(format)) {
            return Optional.of(Columns.jsonLines());
        }
        Decoding decoding = new Decoding(format, schema);
        List<Schema> found = Tasks.gather(spark.get(), Tasks.split(adopted, FILES_PER_TASK), some -> {
            FileDecoder decoder = decoding.decoder();
            return some.stream()
                    .flatMap(file -> look(address.store(), decoder, file, RowReader::schema).stream())
                    .distinct()
                    .toList();
        });
        for (Schema stored : found.stream().distinct().toList()) {
            schema = SchemaMerge.merge(schema, stored, OnConflict.NEW_COLUMN);
        }
        return Optional.ofNullable(schema).map(SchemaMerge::withIds);
    }

    /**
     * By path, why a rewrite must leave a data file alone: another writer gave it, or one of its side files, a type or
     * feature that Varve would not keep exactly. A damaged file is passed over here.
     */
    public static Map<String, String> notRewritable(
            Supplier<SparkSession> spark, TableAddress address, TableState state, List<DataFile> files) {
        FileFormat format = FileFormat.parse(state.layout().fileFormat());
        List<DataFile> foreign = files.stream()
                .filter(file -> !file.isSideFile() && !FileNames.isOurs(file.path()))
                .toList();
        Map<String, String> reasons = new TreeMap<>();
        if (foreign.isEmpty()) {
            return reasons;
        }
        Decoding decoding = new Decoding(format, state.schema());
        Tasks.Work<List<DataFile>, Map<String, String>> check = some -> {
            Map<String, String> found = new HashMap<>();
            FileDecoder values = describesItself(format) ? decoding.decoder() : null;
            for (DataFile data : some) {
                for (DataFile file : data.andSideFiles().toList()) {
                    FileDecoder decoder = file.isSideFile() ? sideFileDecoder(file) : values;
                    if (decoder != null) {
                        lossOnRewrite(address.store(), decoder, file)
                                .ifPresent(loss -> found.putIfAbsent(
                                        data.path(),
                                        "Varve cannot rewrite " + address + "/" + file.path() + " exactly: " + loss
                                                + "."));
                    }
                }
            }
            return found;
        };
        Tasks.run(spark.get(), Tasks.split(foreign, FILES_PER_TASK), check).forEach(reasons::putAll);
        return reasons;
    }

    private static @Nullable FileDecoder sideFileDecoder(DataFile file) {
        FileOptions options = FileOptions.ofSideFile(FileNames.ending(file.path()));
        return describesItself(options.format()) ? FileDecoder.of(options, null) : null;
    }

    /** Also reads the first row, since that is when a codec is met. */
    private static Optional<String> lossOnRewrite(Store store, FileDecoder decoder, DataFile file) {
        try {
            return Commits.retrying(() -> read(store, decoder, file, rows -> {
                rows.next();
                return rows.lossOnRewrite();
            }));
        } catch (UnreadableFileException e) {
            return Causes.find(e, UnsupportedFileException.class)
                    .map(Throwable::getCause)
                    .map(Throwable::getMessage);
        }
    }

    /**
     * Merges a schema from {@link #covering} into the table's, as must happen before a file is written with it.
     *
     * @return the table's schema afterwards
     */
    public static Schema record(Table table, TableState read, Schema covering) {
        if (covering.equals(read.schema())
                || !describesItself(FileFormat.parse(read.layout().fileFormat()))) {
            return covering;
        }
        TableState after = Commits.retrying(() -> table.update(state -> Update.ofSchema(
                Objects.equals(state.schema(), read.schema())
                        ? covering
                        : SchemaMerge.withIds(SchemaMerge.merge(state.schema(), covering, OnConflict.NEW_COLUMN)),
                state.key())));
        return Objects.requireNonNull(after.schema());
    }

    /** The paths of the files that were not written with the table's schema, or cannot be read. */
    public static Set<String> outdated(Supplier<SparkSession> spark, TableShape shape, List<DataFile> files) {
        if (files.isEmpty() || !describesItself(shape.files().format())) {
            return Set.of();
        }
        List<List<String>> found = files.size() <= MOST_FILES_WITHOUT_SPARK
                ? Requests.map(
                        TableAddress.tableContext().requests(),
                        Tasks.split(files, FILES_PER_THREAD),
                        some -> outdatedAmong(shape, some))
                : Tasks.run(spark.get(), Tasks.split(files, FILES_PER_TASK), some -> outdatedAmong(shape, some));
        return found.stream().flatMap(List::stream).collect(Collectors.toSet());
    }

    private static List<String> outdatedAmong(TableShape shape, List<DataFile> files) {
        FileDecoder decoder = FileDecoder.of(shape.files(), shape.schema());
        return files.stream()
                .filter(file -> !look(shape.address().store(), decoder, file, RowReader::hasTableSchema)
                        .orElse(false))
                .map(DataFile::path)
                .toList();
    }

    /**
     * A schema for the rows of files that the log does not describe.
     *
     * @throws UnreadableFileException if one of them cannot be read
     */
    public static Schema merged(Store store, FileOptions options, List<DataFile> files) {
        FileDecoder decoder = FileDecoder.of(options, null);
        Schema schema = null;
        for (DataFile file : files) {
            schema = SchemaMerge.merge(schema, read(store, decoder, file, RowReader::schema), OnConflict.NEW_COLUMN);
        }
        return Objects.requireNonNull(schema);
    }

    /**
     * How many rows each file holds.
     *
     * @throws UnreadableFileException if one of them cannot be read
     */
    public static List<Long> rowCounts(Store store, FileFormat format, List<DataFile> files) {
        return Requests.map(TableAddress.tableContext().requests(), files, file -> {
            try (SeekableByteChannel channel = store.open(file.path())) {
                return FileDecoder.of(FileOptions.of(format), null).count(channel, file.path());
            } catch (IOException | RuntimeException e) {
                throw UnreadableFileException.explain(store, file, e);
            }
        });
    }

    private static boolean describesItself(FileFormat format) {
        return format == FileFormat.PARQUET || format == FileFormat.AVRO;
    }

    private static <T> Optional<T> look(Store store, FileDecoder decoder, DataFile file, Look<T> at) {
        try {
            return Optional.of(Commits.retrying(() -> read(store, decoder, file, at)));
        } catch (UnreadableFileException e) {
            return Optional.empty();
        }
    }

    private static <T> T read(Store store, FileDecoder decoder, DataFile file, Look<T> at) {
        try (SeekableByteChannel channel = store.open(file.path());
                RowReader rows = decoder.open(channel, file.path())) {
            return at.apply(rows);
        } catch (IOException | RuntimeException e) {
            throw UnreadableFileException.explain(store, file, e);
        }
    }
}

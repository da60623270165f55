package io.varve.spark.source;

import io.varve.common.UserException;
import io.varve.row.Columns;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.HadoopSettings;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.ReadableTable;
import io.varve.table.PendingCommits;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A table with the columns that it had when a query loaded it. Its files are looked up anew for each scan. */
final class LoadedTable {
    private static final Pattern STORE_KEY = Pattern.compile("(?i)(s3|aws|hadoop|hdfs)\\..*");
    private static final Pattern OWN_PART =
            Pattern.compile("(?i)hadoop\\.override\\.|aws\\.credentials\\.provider\\.|.*");

    private final SparkSession spark;
    private final Map<String, String> options;
    private final TableAddress address;
    private final Table table;
    private final @Nullable Schema adoptedSchema;
    private final StructType columns;

    /** @param given the columns that the user or a catalog asks for; null for all */
    LoadedTable(SparkSession spark, Map<String, String> options, @Nullable StructType given) {
        this.spark = spark;
        this.options = options;
        String url = options.get("path");
        if (url == null) {
            throw new UserException("Name one table, as in load(\"s3://BUCKET/PREFIX/TABLE\").");
        }
        Map<String, String> settings = HadoopSettings.withDefaults(
                storeSettings(options), spark.sparkContext().getConf());
        address = TableAddress.find(url, settings)
                .orElseThrow(() -> new TableException(
                        "There is no table at " + TableAddress.of(url, Tables.DEFAULT_FORMAT, settings)
                                + ". Name the directory that holds _varve or _delta_log."));
        table = address.open();
        TableState state = table.state().orElseThrow();
        List<DataFile> files = state.schema() == null || state.properties().containsKey(TableState.ADOPTED_AT)
                ? PendingCommits.of(table).preview("").dataFiles()
                : List.of();
        Optional<TableShape> shape =
                ReadableTable.shape(new JobContext(() -> spark, TableAddress::open, line -> {}), address, state, files);
        adoptedSchema = shape.map(TableShape::schema)
                .filter(schema -> !schema.equals(state.schema()))
                .orElse(null);
        if (given == null) {
            columns = TableFrames.columns(
                            shape.orElseThrow(
                                    () -> new TableException(
                                            address
                                                    + " has no rows yet, so its columns are unknown. Wait for its first commit, or give a schema.")))
                    .asNullable();
        } else {
            columns = given.asNullable();
            shape.ifPresent(known -> namesIn(known, List.of(columns.fieldNames())));
        }
    }

    private static Map<String, String> storeSettings(Map<String, String> options) {
        Map<String, String> settings = new HashMap<>();
        options.forEach((key, value) -> {
            Matcher own = OWN_PART.matcher(key);
            if (STORE_KEY.matcher(key).matches() && own.lookingAt()) {
                settings.put(own.group().toLowerCase(Locale.ROOT) + key.substring(own.end()), value);
            }
        });
        return settings;
    }

    SparkSession spark() {
        return spark;
    }

    /** By key, in any letter case. */
    Map<String, String> options() {
        return options;
    }

    TableAddress address() {
        return address;
    }

    Table table() {
        return table;
    }

    /** Compares a listing with the log, unless the option {@code failOnDataLoss} accepts the files as they are. */
    CommittedFiles committed(Snapshot listed) {
        return CommittedFiles.forQuery(address, table, listed, StreamOptions.failsOnDataLoss(options));
    }

    /** All may be NULL, since a later schema may drop any of them. */
    StructType columns() {
        return columns;
    }

    /** How to read the files of a state; empty if there cannot be any. */
    Optional<TableShape> shape(TableState state) {
        Schema schema = state.schema();
        if (adoptedSchema != null) {
            schema = schema == null || Columns.isBare(adoptedSchema)
                    ? adoptedSchema
                    : SchemaMerge.withIds(SchemaMerge.merge(schema, adoptedSchema, OnConflict.NEW_COLUMN));
        }
        return Optional.ofNullable(schema).map(known -> TableShape.of(address, state, known));
    }

    /**
     * How the table spells some of the query's columns. One that it lacks keeps its name, and is read as NULL.
     *
     * @throws TableException if the table has another type for one
     */
    List<String> namesIn(TableShape shape, List<String> names) {
        List<StructField> stored =
                List.of(TableFrames.columns(shape).asNullable().fields());
        List<String> spelled = new ArrayList<>();
        for (String name : names) {
            StructField wanted = columns.apply(name);
            StructField found = Stream.concat(
                            stored.stream().filter(field -> field.name().equals(name)),
                            stored.stream().filter(field -> field.name().equalsIgnoreCase(name)))
                    .findFirst()
                    .orElse(wanted);
            if (!DataType.equalsIgnoreCaseAndNullability(found.dataType(), wanted.dataType())) {
                throw new TableException("The column " + name + " of " + address + " is "
                        + found.dataType().catalogString()
                        + ", but the query has it as " + wanted.dataType().catalogString() + ". Load the table again to"
                        + " take up its schema; a stream then goes on from its checkpoint.");
            }
            spelled.add(found.name());
        }
        return spelled;
    }
}

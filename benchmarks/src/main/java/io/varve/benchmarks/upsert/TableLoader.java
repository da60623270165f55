package io.varve.benchmarks.upsert;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.SchemaDraft;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import io.varve.upsert.files.NewFiles;
import io.varve.upsert.files.TableColumns;
import io.varve.upsert.files.TableFiles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Writes the current rows of {@link Orders} into a new upsert table, with the sink's own file writer and commit. That
 * takes a fraction of the time that sending them through Kafka would.
 */
final class TableLoader {
    /** The files then have about the default {@code file.target.bytes}, or less. */
    private static final int KEYS_A_FILE = 1_500_000;

    /** Compaction keeps 30% of a shard's rows deleted. Under random updates a file then lives to this share. */
    private static final double MOST_DELETED_SHARE = 0.53;

    private static final double GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

    /** How a table starts. */
    enum Age {
        /** With no deleted rows. */
        FRESH,
        /** As after a long stream of updates: its files are of all ages, and have lost rows accordingly. */
        STEADY
    }

    private record Written(StagedFile file, Roaring64NavigableMap deleted) {}

    private final Orders orders;
    private final TableFiles files;
    private final Schema schema;
    private final Age age;

    private TableLoader(Orders orders, TableFiles files, Schema schema, Age age) {
        this.orders = orders;
        this.files = files;
        this.schema = schema;
        this.age = age;
    }

    static void load(Lake lake, String name, Orders orders, Age age) {
        SinkConfig sink = SinkConfig.parse(lake.sinkConfig(name, name, "upsert"));
        TableConfig config = sink.table(name);
        TableContext context = TableContext.system("benchmark", Runnable::run);
        try (Store store = Stores.open(sink.lakeUrl(), sink.settings())) {
            Table table = Tables.open(new TableLocation(store, name), sink.tableFormat(), sink.settings(), context);
            table.create(config.layout());
            Schema schema = table.update(state -> Update.ofSchema(tableSchema(config), List.of("id")))
                    .schema();
            TableFiles files = new TableFiles(
                    table, context, config.partitioning(), config.fileOptions(), config.fileTargetBytes());
            new TableLoader(orders, files, Objects.requireNonNull(schema), age).commit();
        }
    }

    private static Schema tableSchema(TableConfig config) {
        List<Schema.Field> fields = new ArrayList<>(Orders.SCHEMA.getFields());
        fields.addAll(SchemaBuilder.record("Added")
                .fields()
                .optionalString(ChangeColumns.POSITION)
                .optionalInt(KafkaColumns.PARTITION)
                .endRecord()
                .getFields());
        SchemaDraft draft = new SchemaDraft(null);
        draft.merge(TableColumns.with(Orders.SCHEMA, fields), config.onConflict());
        draft.assignIds();
        return Objects.requireNonNull(draft.schema());
    }

    private void commit() {
        int filesAShard = (orders.keys() - 1) / (Orders.PARTITIONS * KEYS_A_FILE) + 1;
        List<Written> written = IntStream.range(0, filesAShard * Orders.PARTITIONS)
                .parallel()
                .mapToObj(number -> write(number, filesAShard * Orders.PARTITIONS))
                .toList();
        Map<String, Roaring64NavigableMap> deletes = new HashMap<>();
        written.forEach(one -> deletes.put(one.file().path(), one.deleted()));
        CommitRequest request = CommitRequest.append(
                        "", Map.of(), written.stream().map(Written::file).toList())
                .withRowDeletes(deletes);
        if (files.table().commit(request).attempt() instanceof Commit.Lost lost) {
            throw new IllegalStateException("The load was not committed: " + lost);
        }
    }

    /** The keys are dealt out among {@code count} files. Deleted rows are older versions of the same shard's keys. */
    private Written write(int number, int count) {
        int shard = Orders.partitionOf(number);
        String directory = files.directoryOf(shard);
        double shareOfLife = age == Age.FRESH ? 0 : (0.5 + number * GOLDEN_RATIO) % 1;
        double liveShare = Math.pow(1 - MOST_DELETED_SHARE, shareOfLife);
        SplittableRandom random = new SplittableRandom(number);
        Roaring64NavigableMap deleted = new Roaring64NavigableMap();
        AvroOutput row = new AvroOutput();
        try (NewFiles out = files.newFiles(schema, Long.MAX_VALUE)) {
            int key = number;
            for (long position = 0; key < orders.keys(); position++) {
                row.clear();
                if (random.nextDouble() < liveShare) {
                    Orders.write(key, orders.revision(key), row);
                    key += count;
                } else {
                    int other = random.nextInt(orders.keys() / Orders.PARTITIONS) * Orders.PARTITIONS + shard;
                    Orders.write(other, -1, row);
                    deleted.addLong(position);
                }
                // No position, and then the Kafka partition.
                row.writeLong(0);
                row.writeLong(1);
                row.writeLong(shard);
                out.write(directory, row.array(), row.size());
            }
            return new Written(out.finish().get(0), deleted);
        }
    }
}

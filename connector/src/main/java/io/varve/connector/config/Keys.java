package io.varve.connector.config;

import static io.varve.common.Setting.text;

import io.varve.catalog.Catalogs;
import io.varve.common.Setting;
import io.varve.store.Stores;
import io.varve.table.TableFormat;
import io.varve.table.Tables;
import io.varve.table.retention.RetentionPolicy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every key of the sink, each defined once. */
final class Keys {
    static final Setting LAKE_URL = text(
            "lake.url",
            null,
            "Required. The directory that holds the tables: `s3://`, `s3a://`, `hdfs://` or `file://`.");
    static final Setting TABLE_NAME = text(
            "table.name",
            "${topic}",
            "A table's directory under `lake.url`. `${topic}` is the record's topic after any SMT, and `${1}`, `${2}`"
                    + " and so on are the groups of `table.name.regex`. `${value.PATH}`, `${key.PATH}` and `${header.NAME}`"
                    + " [route each record](partitioning.md#routing-records-to-tables) by its contents.");
    static final Setting MAX_TABLES = number(
            "table.name.max.tables",
            1_000L,
            "The most tables that one task may route records to. A record for one more table fails the task.");
    static final Setting TABLE_NAME_REGEX = text(
            "table.name.regex",
            null,
            "A regular expression that matches each whole topic name, for its groups to be used in `table.name`.");
    static final Setting TABLE_FORMAT = choice(
            "table.format",
            "The table format. `directory` is plain files in partition directories.",
            Tables.formats().stream().map(TableFormat::name).toArray(String[]::new));
    static final Setting SOURCE_ID = text(
            "source.id",
            "",
            "A name for the Kafka cluster, under which tables keep its offsets. Set it if two clusters feed one table, or if a topic was recreated.");

    static final Setting WRITE_MODE = choice(
            "write.mode",
            "`append` writes a row for each record. `upsert` keeps [one row for each key](upserts.md), in a table format"
                    + " that can delete rows; `partition.by` and `metadata.columns` are then empty by default.",
            "append",
            "upsert");
    static final Setting UPSERT_KEY = text(
            "upsert.key",
            null,
            "The columns that identify a row. Records with the same key must be in one Kafka partition. The default is the Kafka key.");
    static final Setting TRACKED_KEYS = number(
            "upsert.tracked.keys",
            10_000L,
            "How many keys of each Kafka partition the table records, to notice [added partitions](upserts.md#adding-partitions-to-the-topic)."
                    + " 0 turns that off.");
    static final Setting PARTIAL_SNAPSHOTS = flag(
            "upsert.partial.snapshots",
            "Whether to keep the rows that a new Debezium snapshot lacks. Set it if your snapshots have a filter.");

    static final Setting FILE_FORMAT = choice(
            "file.format",
            "The format of data files. `json` is JSON Lines, and `bytes` writes each value unchanged.",
            "parquet",
            "avro",
            "json",
            "bytes");
    static final Setting COMPRESSION = text(
            "file.compression",
            null,
            "Parquet: `snappy` (the default), `zstd`, `gzip`, `lz4` or `none`. Avro: `snappy` (the default), `zstd`,"
                    + " `deflate`, `bzip2`, `xz` or `none`. JSON and bytes: `none` (the default), or any of these."
                    + " [Some engines](engines.md#settings-that-shut-out-an-engine) cannot read `lz4`, `xz`, or JSON with `zstd`.");
    static final Setting COMPRESSION_LEVEL =
            number("file.compression.level", null, "The compression level. The default depends on the codec.");
    static final Setting TYPES = choice(
            "file.types",
            "`portable` writes only types that Spark, Trino and Delta all read. `native` keeps times of day,"
                    + " nanoseconds and long decimals, which Spark cannot read. `confluent` writes the column types of Confluent's sinks.",
            "portable",
            "native",
            "confluent");
    static final Setting ENCODINGS = choice(
            "file.encodings",
            "Parquet's encodings. `portable` is plain and dictionary, and always applies under a Confluent config."
                    + " `compact` adds delta encodings, which make files smaller. Impala, Hive 2.3 and Spark before 3.3"
                    + " refuse those, and fastparquet reads wrong numbers from them.",
            "portable",
            "compact");
    static final Setting TARGET_BYTES =
            number("file.target.bytes", 128L << 20, "The size at which a new data file is started.");
    static final Setting SCHEMA = text(
            "file.schema",
            null,
            "An Avro record schema, as JSON, for values that come with no schema. Without it their types are inferred.");
    static final Setting COLUMN_TYPES = text(
            "column.types",
            null,
            "Fixes the types of chosen columns, as in `at:timestamp(seconds), total:decimal(38,2), props:json`. See"
                    + " [Declared types](types.md#declared-types).");
    static final Setting METADATA = text(
            "metadata.columns",
            "partition,offset,timestamp",
            "Columns that describe the Kafka record, named `__kafka_partition` and so on: any of `topic`, `partition`,"
                    + " `offset`, `timestamp`, `key` and `headers`. Empty for none.");
    static final Setting CODEC_SUFFIX =
            flag("file.codec.suffix", "Whether a Parquet file's name shows its codec, as in `.snappy.parquet`.");
    static final Setting JSON_DECIMALS = choice(
            "file.json.decimals", "How JSON holds a decimal when `file.types` is `confluent`.", "base64", "numeric");
    static final Setting ENUMS =
            choice("file.enums", "Whether an Avro enum stays an enum, or becomes plain text.", "enum", "text");
    static final Setting OPTIONAL_MAP_KEYS = flag(
            "file.optional.map.keys",
            "Whether a map with optional text keys is a map, not a list of entries, when `file.types` is `confluent`.");
    static final Setting BYTES_SUFFIX = text("file.bytes.suffix", ".bin", "The suffix of a `bytes` file.");
    static final Setting BYTES_SEPARATOR = text(
            "file.bytes.separator", "\n", "The text after each value in a `bytes` file. The default is a line break.");
    static final Setting KEYS_FORMAT = sideFileFormat("keys");
    static final Setting KEYS_COMPRESSION = sideFileCompression("keys");
    static final Setting HEADERS_FORMAT = sideFileFormat("headers");
    static final Setting HEADERS_COMPRESSION = sideFileCompression("headers");

    static final Setting PARTITION_BY = text(
            "partition.by",
            "dt=date($timestamp)",
            "The [partition levels](partitioning.md), such as `dt=date(created_at), country, bucket(16, user_id)`. Empty for none.");
    static final Setting TIMEZONE = text("timezone", "UTC", "The time zone of time partitions and aligned commits.");
    static final Setting WATERMARK_DELAY = number(
            "watermark.delay.ms",
            null,
            "How late a row may be and still count as on time. Once it is set, complete directories get `_SUCCESS`.");
    static final Setting WATERMARK_IDLE = number(
            "watermark.idle.ms",
            null,
            "A Kafka partition that is quiet for this long stops holding the watermark back.");

    static final Setting ON_TOMBSTONE = choice(
            "on.tombstone",
            "What to do with a record whose value is null. `write` writes a row with its key and `__deleted`, and"
                    + " `report` skips it and sends it to the dead letter queue, if there is one.",
            "skip",
            "write",
            "fail",
            "report");
    static final Setting ON_CONFLICT = choice(
            "on.schema.conflict",
            "What to do with a value whose type conflicts with its column's. `new-column` writes it to"
                    + " `NAME__2`. `rescue` leaves the column NULL, and keeps the value as JSON in `__rescued`.",
            "refuse",
            "new-column",
            "rescue");
    static final Setting ON_HIDDEN_COLUMN = choice(
            "on.hidden.column",
            "What to do with a record that has a field which a partition of the same name would hide from readers.",
            "refuse",
            "warn");

    static final Setting ON_TABLE_ERROR = choice(
            "on.table.error",
            "What to do when a table cannot be written. `fail` fails the task, and `pause` [pauses only the partitions that"
                    + " feed the table](operations.md#pausing-one-table) and keeps retrying.",
            "fail",
            "pause");

    static final Setting RETENTION = number(
            RetentionPolicy.RETENTION,
            null,
            "Time partitions that ended longer ago than this are removed, as in `90d`. By default, all rows are kept.");
    static final Setting RETENTION_GRACE = number(
            RetentionPolicy.GRACE,
            RetentionPolicy.DEFAULT_GRACE.toMillis(),
            "Retention removes no file sooner than this after it was written, in case its partition's time is wrong.");
    static final Setting HISTORY_RETENTION = number(
            RetentionPolicy.HISTORY,
            null,
            "Old versions of the table, and the files that only they need, are removed after this long. The default"
                    + " depends on the [kind of table](maintenance.md#history).");

    static final Setting COMMIT_INTERVAL = number(
            "commit.interval.ms",
            300_000L,
            "The time between commits, on the wall clock. It also applies when no more records arrive.");
    static final Setting COMMIT_ALIGNED =
            flag("commit.aligned", "Whether timed commits fall on multiples of the interval, counted from midnight.");
    static final Setting COMMIT_BYTES = number(
            "commit.bytes", 1L << 30, "A task commits a table early once it has buffered this many bytes for it.");
    static final Setting COMMIT_RECORDS = number(
            "commit.records", null, "A task commits a table early once it has buffered this many records for it.");
    static final Setting BUFFER_MEMORY = number(
            "buffer.memory.bytes", 128L << 20, "The heap that each task buffers rows in, for all of its tables.");
    static final Setting BUFFER_DISK = number(
            "buffer.disk.bytes",
            2L << 30,
            "The most disk space that each task spills rows to, up to half of what is free. 0 turns spilling off.");
    static final Setting BUFFER_DIR = text(
            "buffer.dir",
            null,
            "The local directory for spilled rows and the key index of upserts. The default is the JVM's temporary directory.");

    private static final List<Setting> FILES = List.of(
            FILE_FORMAT,
            COMPRESSION,
            COMPRESSION_LEVEL,
            TYPES,
            ENCODINGS,
            TARGET_BYTES,
            SCHEMA,
            COLUMN_TYPES,
            METADATA,
            CODEC_SUFFIX,
            JSON_DECIMALS,
            ENUMS,
            OPTIONAL_MAP_KEYS,
            BYTES_SUFFIX,
            BYTES_SEPARATOR,
            KEYS_FORMAT,
            KEYS_COMPRESSION,
            HEADERS_FORMAT,
            HEADERS_COMPRESSION);
    private static final List<Setting> UPSERTS = List.of(WRITE_MODE, UPSERT_KEY, PARTIAL_SNAPSHOTS, TRACKED_KEYS);
    private static final List<Setting> DIRECTORIES = List.of(PARTITION_BY, TIMEZONE, WATERMARK_DELAY, WATERMARK_IDLE);
    private static final List<Setting> RETAINED = List.of(RETENTION, RETENTION_GRACE, HISTORY_RETENTION);
    private static final List<Setting> POLICIES = List.of(ON_TOMBSTONE, ON_CONFLICT, ON_HIDDEN_COLUMN, ON_TABLE_ERROR);

    /** The keys that {@code tables.TABLE.KEY} may set. */
    static final List<Setting> PER_TABLE = Stream.of(RETAINED, UPSERTS, FILES, DIRECTORIES, POLICIES)
            .flatMap(List::stream)
            .toList();

    private Keys() {}

    static Map<String, List<Setting>> groups() {
        Map<String, List<Setting>> groups = new LinkedHashMap<>();
        groups.put("Tables", List.of(LAKE_URL, TABLE_NAME, TABLE_NAME_REGEX, MAX_TABLES, TABLE_FORMAT, SOURCE_ID));
        groups.put("Upserts", UPSERTS);
        groups.put("Files", FILES);
        groups.put("Directories", DIRECTORIES);
        groups.put("Retention", RETAINED);
        groups.put("Special records", POLICIES);
        groups.put(
                "Commits and buffers",
                List.of(
                        COMMIT_INTERVAL,
                        COMMIT_ALIGNED,
                        COMMIT_BYTES,
                        COMMIT_RECORDS,
                        BUFFER_MEMORY,
                        BUFFER_DISK,
                        BUFFER_DIR));
        groups.put("Stores", Stores.SETTINGS);
        Tables.formats().stream()
                .filter(format -> !format.settings().isEmpty())
                .forEach(format -> groups.put(format.title(), format.settings()));
        groups.put("Catalogs", Catalogs.SETTINGS);
        return groups;
    }

    static List<Setting> all() {
        return groups().values().stream().flatMap(List::stream).toList();
    }

    private static Setting sideFileFormat(String part) {
        return choice(
                "file." + part + ".format",
                "The format of a `." + part + "` file beside each data file, with the records' " + part
                        + " in the same order.",
                "none",
                "parquet",
                "avro",
                "json",
                "bytes");
    }

    private static Setting sideFileCompression(String part) {
        return text(
                "file." + part + ".compression",
                null,
                "The codec of the `." + part + "` files. The default depends on their format.");
    }

    private static Setting number(String key, @Nullable Long defaultValue, String doc) {
        return new Setting(
                key, Setting.Type.LONG, defaultValue == null ? null : defaultValue.toString(), List.of(), doc);
    }

    private static Setting flag(String key, String doc) {
        return new Setting(key, Setting.Type.BOOLEAN, "false", List.of(), doc);
    }

    /** The first choice is the default. */
    private static Setting choice(String key, String doc, String... choices) {
        return new Setting(key, Setting.Type.STRING, choices[0], List.of(choices), doc);
    }
}

package io.varve.confluent;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** The keys of Confluent's sinks, but for those that Varve shares with them. */
public final class ConfluentKeys {
    static final String PROVIDER_PREFIX = "s3.credentials.provider.";

    private static final String LICENCE_PREFIX = "confluent.";

    /** Each key that is translated, with the key of Varve's that does its job. */
    private static final Map<String, String> COUNTERPARTS = byKey(new String[][] {
        {"lake.url", "s3.bucket.name store.url hdfs.url topics.dir directory.delim"},
        {"table.name.regex", "topic.capture.groups.regex"},
        {"file.format", "format.class"},
        {"file.compression", "parquet.codec avro.codec s3.compression.type"},
        {"file.compression.level", "s3.compression.level"},
        {"file.json.decimals", "json.decimal.format"},
        {"file.enums", "enhanced.avro.schema.support"},
        {"file.optional.map.keys", "allow.optional.map.keys"},
        {"file.bytes.suffix", "format.bytearray.extension"},
        {"file.bytes.separator", "format.bytearray.separator"},
        {"file.keys.format", "store.kafka.keys keys.format.class"},
        {"file.headers.format", "store.kafka.headers headers.format.class"},
        {"on.tombstone", "behavior.on.null.values report.null.values.to.dlq"},
        {"on.schema.conflict", "schema.compatibility"},
        {"partition.by", "partitioner.class partition.field.name partition.duration.ms path.format locale"},
        {"partition.by", "timestamp.extractor timestamp.field tombstone.encoded.partition"},
        {"partition.by", "s3.schema.partition.affix.type"},
        {"commit.records", "flush.size"},
        {"commit.interval.ms", "rotate.interval.ms rotate.schedule.interval.ms"},
        {"s3.part.bytes", "s3.part.size"},
        {"s3.path.style", "s3.path.style.access.enabled"},
        {"s3.accelerate", "s3.wan.mode"},
        {"s3.encryption", "s3.ssea.name"},
        {"s3.encryption.kms.key.id", "s3.sse.kms.key.id"},
        {"s3.encryption.customer.key", "s3.sse.customer.key"},
        {"s3.acl", "s3.acl.canned"},
        {"s3.tags", "s3.object.tagging s3.object.tagging.key.value.pairs"},
        {"aws.credentials.provider", "s3.credentials.provider.class"},
        {"hdfs.kerberos.principal", "hdfs.authentication.kerberos connect.hdfs.principal"},
        {"hdfs.kerberos.keytab", "connect.hdfs.keytab"},
        {"hadoop.override.dfs.namenode.kerberos.principal", "hdfs.namenode.principal"},
        {"catalog", "hive.integration"},
        {"catalog.url", "hive.metastore.uris"},
        {"catalog.hive.conf.dir", "hive.conf.dir"},
        {"catalog.database", "hive.database"},
        {"table.name", "hive.table.name"}
    });

    /** Each key that Varve has no use for, with the reason. */
    private static final Map<String, String> NOT_NEEDED = byKey(new String[][] {
        {"the store follows from its URL", "storage.class"},
        {"Varve backs off and retries until the store answers", "retry.backoff.ms s3.part.retries s3.retry.backoff.ms"},
        {"the task never waits long for the store", "shutdown.timeout.ms max.write.duration.ms"},
        {"offsets are in the table's log, not in file names", "file.delim filename.offset.zero.pad.width logs.dir"},
        {"file names are unique, so none is overwritten", "enable.conditional.writes max.files.scan.limit"},
        {"buffer.memory.bytes bounds a task's memory", "s3.elastic.buffer.enable s3.elastic.buffer.init.capacity"},
        {"directories share one buffer", "rotate.file.on.partition.change partitioner.max.open.files"},
        {"Varve sizes its own caches", "schemas.cache.config schema.cache.size"},
        {"files have the table's merged schema", "connect.meta.data schema.generator.class"},
        {"uploads always carry checksums", "s3.send.digest"},
        {"the AWS SDK handles the handshake", "s3.http.send.expect.continue"},
        {"tags are sent with the upload itself", "s3.object.behavior.on.tagging.error"},
        {"Varve brings its own clients", "hadoop.home hive.home"},
        {"Varve renews a ticket before it expires", "kerberos.ticket.renew.period.ms"}
    });

    private ConfluentKeys() {}

    public static Set<String> names() {
        Set<String> names = new TreeSet<>(COUNTERPARTS.keySet());
        names.addAll(NOT_NEEDED.keySet());
        return names;
    }

    public static boolean isConfluents(String key) {
        return counterpart(key).isPresent() || whyNotNeeded(key).isPresent();
    }

    static Optional<String> counterpart(String key) {
        return Optional.ofNullable(
                COUNTERPARTS.getOrDefault(key, key.startsWith(PROVIDER_PREFIX) ? "aws.credentials.provider" : null));
    }

    static Optional<String> whyNotNeeded(String key) {
        return Optional.ofNullable(key.startsWith(LICENCE_PREFIX) ? "Varve has no licence check" : NOT_NEEDED.get(key));
    }

    private static Map<String, String> byKey(String[][] rows) {
        Map<String, String> byKey = new HashMap<>();
        for (String[] row : rows) {
            for (String key : row[1].split(" ", -1)) {
                byKey.put(key, row[0]);
            }
        }
        return Map.copyOf(byKey);
    }
}

package io.varve.confluent;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The keys for what is in the files: formats, codecs, tombstones, and key and header files. */
final class FileKeys {
    private static final Map<String, String> FORMATS = Map.of(
            "parquetformat", "parquet",
            "avroformat", "avro",
            "jsonformat", "json",
            "bytearrayformat", "bytes",
            "stringformat", "bytes");

    private final Draft draft;
    private final boolean hdfs;

    private FileKeys(Draft draft, boolean hdfs) {
        this.draft = draft;
        this.hdfs = hdfs;
    }

    /** Returns whether tombstones are written to a directory of their own. */
    static boolean translate(Draft draft, boolean hdfs) {
        FileKeys keys = new FileKeys(draft, hdfs);
        keys.values();
        boolean storesKeys = keys.sibling("keys");
        keys.sibling("headers");
        keys.avroSwitches();
        draft.set("file.types", "confluent", "format.class");
        draft.set("metadata.columns", "", "format.class");
        draft.set("on.hidden.column", "warn", "partitioner.class");
        // Only under NONE does Confluent's sink carry on when a column changes its type.
        boolean checked = draft.text("schema.compatibility").orElse("").matches("(?i)backward|forward|full");
        draft.set("on.schema.conflict", checked ? "refuse" : "new-column", "schema.compatibility");
        return keys.tombstones(storesKeys);
    }

    private void values() {
        Optional<String> own = draft.text("file.format");
        if (own.isEmpty() && !hdfs && draft.text("format.class").isEmpty()) {
            draft.refuse("format.class", "is missing. Name one of Confluent's format classes, or set file.format.");
        }
        String format = own.map(name -> name.toLowerCase(Locale.ROOT)).orElseGet(() -> format("format.class"));
        draft.set("file.format", format, "format.class");
        codec(format, "file.compression");
        if (format.equals("bytes") && draft.text("format.class").orElse("").endsWith("StringFormat")) {
            draft.set("file.bytes.suffix", ".txt", "format.class");
        }
    }

    private void avroSwitches() {
        String enhanced = "enhanced.avro.schema.support";
        if (draft.choice(enhanced, "true", "false").equals("false")) {
            draft.set("file.enums", "text", enhanced);
        }
        draft.rename("allow.optional.map.keys", "file.optional.map.keys");
    }

    private boolean sibling(String part) {
        if (!draft.isTrue("store.kafka." + part)) {
            return false;
        }
        String format = format(part + ".format.class");
        draft.set("file." + part + ".format", format, part + ".format.class");
        codec(format, "file." + part + ".compression");
        return true;
    }

    private String format(String key) {
        String name = draft.text(key).orElse("AvroFormat");
        String format = Draft.isStock(name) ? FORMATS.get(Draft.simpleName(name).toLowerCase(Locale.ROOT)) : null;
        if (format == null) {
            draft.refuse(
                    key,
                    "is '" + name + "', which Varve cannot write. Use Confluent's ParquetFormat, AvroFormat,"
                            + " JsonFormat or ByteArrayFormat, or set file.format.");
        }
        return format == null ? "avro" : format;
    }

    private void codec(String format, String setting) {
        if (format.equals("avro")) {
            draft.set(setting, draft.text("avro.codec").orElse("null").replaceFirst("^null$", "none"), "avro.codec");
        } else if (format.equals("parquet") && hdfs) {
            draft.set(setting, "snappy", "format.class");
        } else if (format.equals("parquet")) {
            draft.set(setting, draft.text("parquet.codec").orElse("snappy"), "parquet.codec");
            draft.set("file.codec.suffix", "true", "parquet.codec");
        } else {
            String codec = draft.choice("s3.compression.type", "none", "gzip");
            draft.set(setting, codec, "s3.compression.type");
            if (codec.equals("gzip") && setting.equals("file.compression")) {
                draft.text("s3.compression.level")
                        .filter(level -> !level.equals("-1"))
                        .ifPresent(level -> draft.set("file.compression.level", level, "s3.compression.level"));
            }
        }
        if (format.equals("json")) {
            draft.rename("json.decimal.format", "file.json.decimals");
        } else if (format.equals("bytes")) {
            draft.rename("format.bytearray.extension", "file.bytes.suffix");
            draft.verbatim("format.bytearray.separator")
                    .ifPresent(separator -> draft.set("file.bytes.separator", separator, "format.bytearray.separator"));
        }
    }

    private boolean tombstones(boolean storesKeys) {
        String key = "behavior.on.null.values";
        if (draft.isOverridden("on.tombstone")) {
            return false;
        }
        String behavior = draft.choice(key, "fail", "ignore", "write");
        if (behavior.equals("ignore")) {
            boolean report =
                    draft.choice("report.null.values.to.dlq", "true", "false").equals("true");
            draft.set("on.tombstone", report ? "report" : "skip", key);
        } else {
            draft.set("on.tombstone", behavior, key);
        }
        if (behavior.equals("write") && !storesKeys) {
            draft.refuse(
                    key,
                    "is 'write', which puts tombstones in key files. Set store.kafka.keys=true, or set"
                            + " on.tombstone=write to have them as rows.");
        }
        return behavior.equals("write");
    }
}

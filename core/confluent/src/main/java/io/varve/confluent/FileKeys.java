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

    private final TranslationBuilder builder;
    private final boolean hdfs;

    private FileKeys(TranslationBuilder builder, boolean hdfs) {
        this.builder = builder;
        this.hdfs = hdfs;
    }

    /** Returns whether tombstones are written to a directory of their own. */
    static boolean translate(TranslationBuilder builder, boolean hdfs) {
        FileKeys keys = new FileKeys(builder, hdfs);
        keys.values();
        boolean storesKeys = keys.sideFile("keys");
        keys.sideFile("headers");
        keys.avroSwitches();
        builder.set("file.types", "confluent", "format.class");
        builder.set("metadata.columns", "", "format.class");
        builder.set("on.hidden.column", "warn", "partitioner.class");
        // Only under NONE does Confluent's sink carry on when a column changes its type.
        boolean checked = builder.text("schema.compatibility").orElse("").matches("(?i)backward|forward|full");
        builder.set("on.schema.conflict", checked ? "refuse" : "new-column", "schema.compatibility");
        return keys.tombstones(storesKeys);
    }

    private void values() {
        Optional<String> own = builder.text("file.format");
        if (own.isEmpty() && !hdfs && builder.text("format.class").isEmpty()) {
            builder.refuse("format.class", "is missing. Name one of Confluent's format classes, or set file.format.");
        }
        String format = own.map(name -> name.toLowerCase(Locale.ROOT)).orElseGet(() -> format("format.class"));
        builder.set("file.format", format, "format.class");
        codec(format, "file.compression");
        if (format.equals("bytes") && builder.text("format.class").orElse("").endsWith("StringFormat")) {
            builder.set("file.bytes.suffix", ".txt", "format.class");
        }
    }

    private void avroSwitches() {
        String enhanced = "enhanced.avro.schema.support";
        if (builder.choice(enhanced, "true", "false").equals("false")) {
            builder.set("file.enums", "text", enhanced);
        }
        builder.rename("allow.optional.map.keys", "file.optional.map.keys");
    }

    private boolean sideFile(String part) {
        if (!builder.isTrue("store.kafka." + part)) {
            return false;
        }
        String format = format(part + ".format.class");
        builder.set("file." + part + ".format", format, part + ".format.class");
        codec(format, "file." + part + ".compression");
        return true;
    }

    private String format(String key) {
        String name = builder.text(key).orElse("AvroFormat");
        String format = TranslationBuilder.isStock(name)
                ? FORMATS.get(TranslationBuilder.simpleName(name).toLowerCase(Locale.ROOT))
                : null;
        if (format == null) {
            builder.refuse(
                    key,
                    "is '" + name + "', which Varve cannot write. Use Confluent's ParquetFormat, AvroFormat,"
                            + " JsonFormat or ByteArrayFormat, or set file.format.");
        }
        return format == null ? "avro" : format;
    }

    private void codec(String format, String setting) {
        if (format.equals("avro")) {
            builder.set(
                    setting, builder.text("avro.codec").orElse("null").replaceFirst("^null$", "none"), "avro.codec");
        } else if (format.equals("parquet") && hdfs) {
            builder.set(setting, "snappy", "format.class");
        } else if (format.equals("parquet")) {
            builder.set(setting, builder.text("parquet.codec").orElse("snappy"), "parquet.codec");
            builder.set("file.codec.suffix", "true", "parquet.codec");
        } else {
            String codec = builder.choice("s3.compression.type", "none", "gzip");
            builder.set(setting, codec, "s3.compression.type");
            if (codec.equals("gzip") && setting.equals("file.compression")) {
                builder.text("s3.compression.level")
                        .filter(level -> !level.equals("-1"))
                        .ifPresent(level -> builder.set("file.compression.level", level, "s3.compression.level"));
            }
        }
        if (format.equals("json")) {
            builder.rename("json.decimal.format", "file.json.decimals");
        } else if (format.equals("bytes")) {
            builder.rename("format.bytearray.extension", "file.bytes.suffix");
            builder.verbatim("format.bytearray.separator")
                    .ifPresent(
                            separator -> builder.set("file.bytes.separator", separator, "format.bytearray.separator"));
        }
    }

    private boolean tombstones(boolean storesKeys) {
        String key = "behavior.on.null.values";
        if (builder.isOverridden("on.tombstone")) {
            return false;
        }
        String behavior = builder.choice(key, "fail", "ignore", "write");
        if (behavior.equals("ignore")) {
            boolean report =
                    builder.choice("report.null.values.to.dlq", "true", "false").equals("true");
            builder.set("on.tombstone", report ? "report" : "skip", key);
        } else {
            builder.set("on.tombstone", behavior, key);
        }
        if (behavior.equals("write") && !storesKeys) {
            builder.refuse(
                    key,
                    "is 'write', which puts tombstones in key files. Set store.kafka.keys=true, or set"
                            + " on.tombstone=write to have them as rows.");
        }
        return behavior.equals("write");
    }
}

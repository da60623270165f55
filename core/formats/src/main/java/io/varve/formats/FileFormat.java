package io.varve.formats;

import static io.varve.formats.Compression.BZIP2;
import static io.varve.formats.Compression.DEFLATE;
import static io.varve.formats.Compression.GZIP;
import static io.varve.formats.Compression.LZ4;
import static io.varve.formats.Compression.NONE;
import static io.varve.formats.Compression.SNAPPY;
import static io.varve.formats.Compression.XZ;
import static io.varve.formats.Compression.ZSTD;

import io.varve.common.UserException;
import java.util.List;
import java.util.Locale;

/** The kinds of data file. */
public enum FileFormat {
    PARQUET,
    AVRO,
    /** JSON Lines. */
    JSON,
    /** Each row's first field as it is, and a separator. */
    BYTES;

    /** The format with this name, in any letter case. */
    public static FileFormat parse(String name) {
        for (FileFormat format : values()) {
            if (format.name().equalsIgnoreCase(name.strip())) {
                return format;
            }
        }
        throw new UserException("Unknown file format '" + name + "'; use one of " + List.of(values()));
    }

    /** The codecs that this format has, its default first. */
    public List<Compression> compressions() {
        return switch (this) {
            case PARQUET -> List.of(SNAPPY, ZSTD, GZIP, LZ4, NONE);
            case AVRO -> List.of(SNAPPY, ZSTD, DEFLATE, BZIP2, XZ, NONE);
            case JSON, BYTES -> List.of(NONE, GZIP, ZSTD, SNAPPY, LZ4, DEFLATE, BZIP2, XZ);
        };
    }

    /** The codec with this name, which may be spelt as Parquet, Avro or Spark spell it. */
    public Compression compression(String name) {
        String usual = switch (name.strip().toLowerCase(Locale.ROOT)) {
            case "null", "uncompressed" -> "none";
            case "zstandard" -> "zstd";
            case "lz4_raw" -> "lz4";
            case "gzip", "gz" -> this == AVRO ? "deflate" : "gzip";
            case "deflate" -> this == PARQUET ? "gzip" : "deflate";
            default -> name.strip();
        };
        for (Compression codec : compressions()) {
            if (codec.name().equalsIgnoreCase(usual)) {
                return codec;
            }
        }
        throw new UserException(
                "The " + this + " format has no compression '" + name + "'; use one of " + compressions());
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}

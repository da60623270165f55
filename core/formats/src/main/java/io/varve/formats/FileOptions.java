package io.varve.formats;

import io.varve.common.UserException;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * How files are written. Start from {@link #of}; a wrong value is a {@link UserException} that says what
 * is allowed.
 *
 * @param compression a codec's name, which is stored in its usual spelling
 * @param level the codec's level, or null for its default
 * @param separator what follows each row of a bytes file
 * @param bytesSuffix what the name of a bytes file ends in, before the codec's suffix
 * @param confluentSuffix whether a Parquet file's name shows its codec, as in {@code .snappy.parquet}
 * @param typedListsOnly whether Parquet files leave out an optional list whose items have no type yet
 * @param compactEncodings whether Parquet files may use encodings that some engines cannot read
 */
public record FileOptions(
        FileFormat format,
        String compression,
        @Nullable Integer level,
        JsonStyle jsonStyle,
        String separator,
        String bytesSuffix,
        boolean confluentSuffix,
        boolean typedListsOnly,
        boolean compactEncodings)
        implements Serializable {

    public FileOptions {
        Compression codec = format.compression(compression);
        compression = codec.toString();
        if (level != null) {
            codec.checkLevel(level);
        }
        if (bytesSuffix.chars().anyMatch(c -> c == '/' || c == '\\' || Character.isISOControl(c))) {
            throw new UserException(
                    "The file suffix '" + bytesSuffix + "' holds a slash or a control character; use one like .bin");
        }
    }

    /** A format with its default codec. */
    public static FileOptions of(FileFormat format) {
        return of(format, format.compressions().get(0).toString());
    }

    public static FileOptions of(FileFormat format, String compression) {
        return new FileOptions(format, compression, null, JsonStyle.READABLE, "\n", ".bin", false, false, false);
    }

    /** The format and codec that the end of a side file's name shows, such as {@code .keys.json.gz}. */
    public static FileOptions ofSideFile(String ending) {
        if (ending.endsWith(".avro")) {
            return of(FileFormat.AVRO);
        } else if (ending.endsWith(".parquet")) {
            String[] parts = ending.split("\\.", -1);
            return of(FileFormat.PARQUET, parts.length > 3 ? parts[2] : "none");
        }
        return of(
                ending.contains(".json") ? FileFormat.JSON : FileFormat.BYTES,
                Compression.ofFile(ending).toString());
    }

    public FileOptions withCompression(String compression, @Nullable Integer level) {
        return new FileOptions(
                format,
                compression,
                level,
                jsonStyle,
                separator,
                bytesSuffix,
                confluentSuffix,
                typedListsOnly,
                compactEncodings);
    }

    public FileOptions withJsonStyle(JsonStyle jsonStyle) {
        return new FileOptions(
                format,
                compression,
                level,
                jsonStyle,
                separator,
                bytesSuffix,
                confluentSuffix,
                typedListsOnly,
                compactEncodings);
    }

    public FileOptions withBytes(String separator, String bytesSuffix) {
        return new FileOptions(
                format,
                compression,
                level,
                jsonStyle,
                separator,
                bytesSuffix,
                confluentSuffix,
                typedListsOnly,
                compactEncodings);
    }

    public FileOptions withConfluentSuffix() {
        return new FileOptions(
                format, compression, level, jsonStyle, separator, bytesSuffix, true, typedListsOnly, compactEncodings);
    }

    /** For Delta tables, where a file may not have a column that the table lacks, or have it with another type. */
    public FileOptions withTypedListsOnly() {
        return new FileOptions(
                format, compression, level, jsonStyle, separator, bytesSuffix, confluentSuffix, true, compactEncodings);
    }

    public FileOptions withCompactEncodings() {
        return new FileOptions(
                format, compression, level, jsonStyle, separator, bytesSuffix, confluentSuffix, typedListsOnly, true);
    }

    /**
     * Whether Parquet holds decimals of up to 18 digits as whole numbers, and not as fixed bytes. Hive before version 4
     * reads only the bytes. It does not read the table formats that need {@link #typedListsOnly}, of which Iceberg
     * prescribes whole numbers.
     */
    public boolean hasWholeNumberDecimals() {
        return compactEncodings || typedListsOnly;
    }

    public Compression codec() {
        return format.compression(compression);
    }

    /** What a file's name ends in, such as {@code .parquet} or {@code .json.gz}. */
    public String suffix() {
        return switch (format) {
            case PARQUET -> (confluentSuffix ? parquetInfix() : "") + ".parquet";
            case AVRO -> ".avro";
            case JSON -> ".json" + codec().suffix();
            case BYTES -> bytesSuffix + codec().suffix();
        };
    }

    private String parquetInfix() {
        return codec() == Compression.ZSTD ? ".zstd" : codec().suffix();
    }
}

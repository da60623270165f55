package io.varve.connector.config;

import io.varve.connector.row.RowOptions.Types;
import io.varve.formats.Compression;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;

/** Warns of the settings that shut out a common query engine. docs/reference/engines.md has the evidence. */
final class EngineLimits {
    private EngineLimits() {}

    static void warn(SettingValues values, FileOptions files, Types types) {
        boolean parquet = files.format() == FileFormat.PARQUET;
        if (parquet && files.compactEncodings()) {
            values.warn(
                    Keys.ENCODINGS,
                    "is compact. Impala, Hive 2.3 and Spark before 3.3 refuse such files, and fastparquet reads wrong"
                            + " numbers from them. Use portable if any of these reads the table.");
        }
        if (parquet && files.codec() == Compression.LZ4) {
            values.warn(
                    Keys.COMPRESSION,
                    "is lz4, which Trino and Hive 2.3 cannot read in Parquet. Use snappy if either reads the table.");
        }
        if (files.format() == FileFormat.JSON && files.codec() == Compression.XZ) {
            values.warn(
                    Keys.COMPRESSION,
                    "is xz, which Spark and Trino cannot read in JSON files. Use gzip if either reads the table.");
        }
        if (files.format() == FileFormat.AVRO && files.codec() == Compression.XZ) {
            values.warn(Keys.COMPRESSION, "is xz, which Trino cannot read. Use zstd if it reads the table.");
        }
        if (files.format() == FileFormat.JSON && files.codec() == Compression.ZSTD) {
            values.warn(
                    Keys.COMPRESSION,
                    "is zstd, which Spark 3.5 reads in JSON files only with Hadoop's native library. Use gzip if a Spark"
                            + " without it reads the table.");
        }
        if (parquet && types == Types.NATIVE) {
            values.warn(
                    Keys.TYPES,
                    "is native. Spark cannot read Parquet files with a time of day, nanoseconds or a decimal of more"
                            + " than 38 digits. Use portable if the table has such a column and Spark reads it.");
        }
    }
}

package io.varve.connector.row;

import io.varve.cdc.KafkaColumns;
import io.varve.connector.row.cast.ColumnTypes;
import io.varve.formats.FileFormat;
import java.util.Locale;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * How one table's records become rows.
 *
 * @param metadata left out of raw files, which have no columns
 * @param writeTombstones whether a null value becomes a row of its key and {@code __deleted}, or is refused
 * @param givenSchema an Avro record schema for values that come with no schema; without it their types are inferred
 * @param optionalMapKeys with Confluent's types, whether a map whose text keys are optional is still a map
 * @param enumsAsText whether an Avro enum is written as a plain string
 * @param rescues whether rows have the column {@code __rescued}, for the values that their own columns cannot hold
 * @param nearInfinity whether an infinite timestamp in UTC is written as one that Trino can hold as a
 *     {@code timestamp with time zone}, which is how it reads those of Delta and Iceberg tables
 */
public record RowOptions(
        FileFormat format,
        Types types,
        Set<MetadataColumn> metadata,
        boolean writeTombstones,
        @Nullable Schema givenSchema,
        Part part,
        boolean optionalMapKeys,
        boolean enumsAsText,
        ColumnTypes columnTypes,
        boolean rescues,
        boolean nearInfinity) {

    public RowOptions {
        metadata = Set.copyOf(metadata);
    }

    /** With Confluent's defaults for maps and enums, no declared types, and no rescue. */
    public RowOptions(
            FileFormat format,
            Types types,
            Set<MetadataColumn> metadata,
            boolean writeTombstones,
            @Nullable Schema givenSchema,
            Part part) {
        this(format, types, metadata, writeTombstones, givenSchema, part, false, false, ColumnTypes.NONE, false, false);
    }

    /** Which types the files get. */
    public enum Types {
        /** Only those that Spark, Trino and Delta all read. */
        PORTABLE,
        /** Also times of day, nanoseconds and decimals of any size. */
        NATIVE,
        /** Those of Confluent's sinks, in which Debezium's times are plain numbers and text. */
        CONFLUENT
    }

    /** A column that tells of the Kafka record. Rows have them in this order, after the data. */
    public enum MetadataColumn {
        TOPIC(KafkaColumns.TOPIC),
        PARTITION(KafkaColumns.PARTITION),
        OFFSET(KafkaColumns.OFFSET),
        TIMESTAMP(KafkaColumns.TIMESTAMP),
        KEY(KafkaColumns.KEY),
        HEADERS(KafkaColumns.HEADERS);

        private final String column;

        MetadataColumn(String column) {
            this.column = column;
        }

        public String column() {
            return column;
        }
    }

    /** The part of a record that makes the row. Confluent's key and header files take the last two. */
    public enum Part {
        VALUE,
        KEY,
        HEADERS;

        /** The column of a value that is not a struct. */
        String column() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}

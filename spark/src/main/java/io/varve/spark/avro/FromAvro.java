package io.varve.spark.avro;

import io.varve.row.Columns;
import io.varve.spark.codec.SparkTypes;
import java.io.Serializable;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** The expression behind {@link AvroFunctions#fromAvro}. */
public final class FromAvro extends AvroExpression {
    private final Reading reading;

    private transient @Nullable RecordDecoder decoder;

    /** What the driver has settled. {@code writer} is null where each record's id names it. */
    record Reading(
            AvroOptions options, String reader, @Nullable String writer, DataType type) implements Serializable {
        @Override
        public String toString() {
            return options.toString();
        }
    }

    /** Spark copies expressions through their public constructor. */
    public FromAvro(Expression child, Serializable reading) {
        super(SqlFunction.VARVE_FROM_AVRO, child, reading);
        this.reading = (Reading) reading;
    }

    static FromAvro of(Expression child, AvroOptions options) {
        Schema writer = options.schema(AvroOptions.WRITER_SCHEMA);
        Schema reader = options.schema(AvroOptions.SCHEMA);
        if (reader == null) {
            reader = writer != null && !options.hasRegistry()
                    ? writer
                    : options.fetch().schema();
        }
        if (writer == null && !options.framed()) {
            writer = reader;
        }
        if (writer == null) {
            // Shows wrong settings now, and not in the first task.
            options.client();
        }
        DataType type = SparkTypes.typeOf(Columns.withoutNull(reader));
        if (RecordDecoder.onError(options) == RecordDecoder.OnError.KEEP) {
            type = new StructType()
                    .add("value", type)
                    .add("error", DataTypes.StringType)
                    .add("raw", DataTypes.BinaryType);
        }
        return new FromAvro(
                child, new Reading(options, reader.toString(), writer == null ? null : writer.toString(), type));
    }

    @Override
    public DataType dataType() {
        return reading.type();
    }

    @Override
    Expression withChild(Expression newChild) {
        return new FromAvro(newChild, reading);
    }

    @Override
    @Nullable
    String inputProblem() {
        return child().dataType() instanceof BinaryType
                ? null
                : "the column is " + child().dataType().simpleString() + ", not binary";
    }

    @Override
    public @Nullable Object convert(Object input) {
        RecordDecoder current = decoder;
        if (current == null) {
            current = new RecordDecoder(reading);
            decoder = current;
        }
        return current.decode((byte[]) input);
    }
}

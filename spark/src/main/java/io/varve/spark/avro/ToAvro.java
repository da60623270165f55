package io.varve.spark.avro;

import io.varve.common.UserException;
import io.varve.registry.RawBytes;
import io.varve.registry.RegisteredSchema;
import io.varve.registry.SchemaId;
import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.binary.AvroOutput;
import io.varve.spark.codec.ValueWriters;
import java.io.Serializable;
import java.util.Objects;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** The expression behind {@link AvroFunctions#toAvro}. */
public final class ToAvro extends AvroExpression {
    private static final int USUAL_SIZE = 256;

    private final Writing writing;
    private transient @Nullable Compiled compiled;

    /**
     * The schema is settled as soon as the column's type is known, and then kept: the optimiser may later find that a
     * field is never NULL, which must not make a new schema. Executors get no options, and need no registry.
     */
    private sealed interface Writing extends Serializable {}

    private record Unsettled(AvroOptions options) implements Writing {}

    private record Settled(String schema, @Nullable Integer id) implements Writing {
        @Override
        public String toString() {
            return id == null ? "no id" : "schema " + id;
        }
    }

    @SuppressWarnings("ArrayRecordComponent")
    private record Compiled(ValueWriters.Writer writer, byte[] prefix, boolean raw) {}

    /** Spark copies expressions through their public constructor. */
    public ToAvro(Expression child, Serializable writing) {
        this(
                child,
                writing instanceof Unsettled open && child.resolved()
                        ? settle(child, open.options())
                        : (Writing) writing);
    }

    private ToAvro(Expression child, Writing writing) {
        super(SqlFunction.VARVE_TO_AVRO, child, writing);
        this.writing = writing;
    }

    static ToAvro of(Expression child, AvroOptions options) {
        return new ToAvro(child, (Serializable) new Unsettled(options));
    }

    private static Settled settle(Expression child, AvroOptions options) {
        Schema schema = options.schema(AvroOptions.SCHEMA);
        SchemaId id = options.id();
        if (schema == null && (id != null || options.text(AvroOptions.SCHEMA_VERSION) != null)) {
            RegisteredSchema fetched = options.fetch();
            schema = fetched.schema();
            id = fetched.id();
        } else if (schema == null) {
            String name = Objects.requireNonNullElse(options.text(AvroOptions.RECORD_NAME), DerivedSchema.DEFAULT_NAME);
            schema = DerivedSchema.of(child.dataType(), name);
        }
        // Checked first, so that a schema which cannot be written is not registered.
        writer(child.dataType(), schema);
        if (id == null && options.framed()) {
            RegisteredSchema chosen = options.subjects().forWriting(options.subject(schema), schema);
            schema = chosen.schema();
            id = chosen.id();
            writer(child.dataType(), schema);
        }
        return new Settled(schema.toString(), id != null && options.framed() ? id.number() : null);
    }

    private static ValueWriters.Writer writer(DataType type, Schema schema) {
        try {
            return ValueWriters.of(type, schema);
        } catch (BadDataException e) {
            throw new UserException("The column does not fit the Avro schema: " + e.getMessage(), e);
        }
    }

    @Override
    public DataType dataType() {
        return DataTypes.BinaryType;
    }

    @Override
    Expression withChild(Expression newChild) {
        return new ToAvro(newChild, (Serializable) writing);
    }

    @Override
    @Nullable
    String inputProblem() {
        return null;
    }

    @Override
    public Object convert(Object input) {
        Compiled current = compiled;
        if (current == null) {
            current = compile((Settled) writing);
            compiled = current;
        }
        AvroOutput out = new AvroOutput(USUAL_SIZE);
        out.writeFixed(current.prefix());
        try {
            current.writer().write(new GenericInternalRow(new Object[] {input}), 0, out);
        } catch (BadDataException e) {
            throw new UserException("Cannot write a row as Avro: " + e.getMessage(), e);
        }
        return current.raw() ? RawBytes.fromAvro(out.toArray(), current.prefix().length) : out.toArray();
    }

    private Compiled compile(Settled settled) {
        Schema schema = AvroSchemas.parser().parse(settled.schema());
        Integer id = settled.id();
        return new Compiled(
                writer(child().dataType(), schema),
                id == null ? new byte[0] : SchemaId.of(id).toBytes(),
                id != null && RawBytes.appliesTo(schema));
    }
}

package io.varve.spark.avro;

import io.varve.common.BoundedCache;
import io.varve.common.UserException;
import io.varve.registry.RawBytes;
import io.varve.registry.RegistryException;
import io.varve.registry.SchemaId;
import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.spark.codec.ValueReader;
import io.varve.spark.codec.ValueReaders;
import java.util.Locale;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Decodes the records of one column, whatever schemas they were written with. Thread-safe. */
final class RecordDecoder {
    /** What becomes of a bad record. Trouble with the registry is never one, and always fails the task. */
    enum OnError {
        FAIL,
        NULL,
        KEEP
    }

    private static final int CACHED_PLANS = 1000;

    /** Stands for the id of records that have none. */
    private static final SchemaId ANY = SchemaId.of(0);

    private final AvroOptions options;
    private final Schema reader;
    private final @Nullable Schema fixedWriter;
    private final boolean framed;
    private final OnError onError;
    private final BoundedCache<SchemaId, Plan> plans = new BoundedCache<>(CACHED_PLANS);
    private volatile @Nullable Plan last;

    private record Plan(SchemaId id, ValueReader body, boolean raw) {}

    RecordDecoder(FromAvro.Reading reading) {
        options = reading.options();
        reader = AvroSchemas.parser().parse(reading.reader());
        fixedWriter = reading.writer() == null ? null : AvroSchemas.parser().parse(reading.writer());
        framed = options.framed();
        onError = onError(options);
    }

    static OnError onError(AvroOptions options) {
        return OnError.valueOf(
                options.choice(AvroOptions.ON_ERROR, "fail", "null", "keep").toUpperCase(Locale.ROOT));
    }

    @Nullable
    Object decode(byte[] data) {
        try {
            Object value = read(data);
            return onError == OnError.KEEP ? new GenericInternalRow(new Object[] {value, null, null}) : value;
        } catch (BadDataException | RegistryException e) {
            if (e instanceof RegistryException registry && !registry.isBadRecord()) {
                throw e;
            }
            return switch (onError) {
                case NULL -> null;
                case KEEP -> new GenericInternalRow(new Object[] {null, UTF8String.fromString(e.getMessage()), data});
                case FAIL ->
                    throw new UserException(
                            "Cannot read a record of " + options + ": " + e.getMessage()
                                    + ". Set on.error to null or keep to go past such records",
                            e);
            };
        }
    }

    private @Nullable Object read(byte[] data) {
        Plan plan = last;
        if (plan == null || (framed && !plan.id().starts(data))) {
            plan = plans.get(framed ? SchemaId.read(data) : ANY, this::compile);
            last = plan;
        }
        int start = framed ? plan.id().length() : 0;
        AvroInput in = plan.raw() ? new AvroInput(RawBytes.toAvro(data, start), 0) : new AvroInput(data, start);
        try {
            Object value = plan.body().read(in);
            in.expectEnd();
            return value;
        } catch (BadDataException e) {
            throw framed ? new BadDataException("with schema " + plan.id() + ", " + e.getMessage(), e) : e;
        }
    }

    private Plan compile(SchemaId id) {
        String recordName = options.text(AvroOptions.RECORD_NAME);
        Schema writer = fixedWriter != null
                ? fixedWriter
                : options.client().byId(id, options.subjectIfKnown(recordName)).schema();
        Schema type = Columns.withoutNull(writer);
        boolean otherType =
                recordName != null && !type.isUnion() && !type.getFullName().equals(recordName);
        ValueReader body = otherType
                ? ValueReader.failing("it is a " + type.getFullName() + ", not a " + recordName)
                : ValueReaders.forRecords(writer, reader);
        return new Plan(id, body, framed && RawBytes.appliesTo(writer));
    }
}

package io.varve.connector.row.column;

import io.varve.connector.row.RowOptions;
import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.column.RecordNames.Member;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.converter.struct.StructFields;
import io.varve.formats.FileFormat;
import io.varve.row.AvroNames;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** The columns of Connect's primitive types, among them the enums and fixeds that Avro converters describe. */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
final class PlainColumns {
    private static final List<String> ENUM_PARAMETERS = List.of(Conventions.ENUM, Conventions.GENERAL_ENUM);
    private static final int UUID_BYTES = 16;
    private static final int DURATION_BYTES = 12;

    private PlainColumns() {}

    static RowColumn of(Schema schema, RowOptions options, RecordNames names) {
        Types types = options.types();
        RowColumn column = switch (schema.type()) {
            case BOOLEAN -> same(Type.BOOLEAN, (value, out) -> out.writeBoolean((Boolean) value));
            case INT8 -> same(Type.INT, (value, out) -> out.writeLong((Byte) value));
            case INT16 -> same(Type.INT, (value, out) -> out.writeLong((Short) value));
            case INT32 -> same(Type.INT, (value, out) -> out.writeLong((Integer) value));
            case INT64 -> same(Type.LONG, (value, out) -> out.writeLong((Long) value));
            case FLOAT32 -> same(Type.FLOAT, (value, out) -> out.writeFloat((Float) value));
            case FLOAT64 -> same(Type.DOUBLE, (value, out) -> out.writeDouble((Double) value));
            case STRING -> text(schema, options, names);
            default -> bytes(schema, types, names);
        };
        if (ConnectValues.parameter(schema, Columns.INFERRED) != null) {
            column.schema().addProp(Columns.INFERRED, true);
        }
        // Confluent's Parquet files have plain 32-bit integers for these.
        boolean small = schema.type() == Schema.Type.INT8 || schema.type() == Schema.Type.INT16;
        if (small && (types != Types.CONFLUENT || options.format() == FileFormat.AVRO)) {
            column.schema().addProp(Columns.CONNECT_TYPE, schema.type().getName());
        }
        // Readers of Confluent's Avro files learn from this what a bare number means.
        if (types == Types.CONFLUENT && schema.name() != null) {
            column.schema().addProp("connect.name", schema.name());
        }
        return column;
    }

    private static RowColumn same(Type type, RowColumn.Writer writer) {
        return new RowColumn(org.apache.avro.Schema.create(type), writer, source -> Copiers.same(source, type));
    }

    private static void writeText(Object value, AvroOutput out) {
        if (!out.writeShortAscii((String) value)) {
            out.writeString(ConnectValues.wellFormed((String) value));
        }
    }

    private static RowColumn text(Schema schema, RowOptions options, RecordNames names) {
        for (String parameter : ENUM_PARAMETERS) {
            RowColumn symbols = options.enumsAsText() ? null : enumeration(schema, parameter, names);
            if (symbols != null) {
                return symbols;
            }
        }
        RowColumn text = same(Type.STRING, PlainColumns::writeText);
        boolean uuid = "io.debezium.data.Uuid".equals(schema.name())
                || "uuid".equals(ConnectValues.parameter(schema, SchemaParameters.LOGICAL_TYPE));
        return uuid && options.types() != Types.CONFLUENT
                ? new RowColumn(RowColumn.logical(Type.STRING, "uuid"), text.writer(), text.copier())
                : text;
    }

    private static @Nullable RowColumn enumeration(Schema schema, String parameter, RecordNames names) {
        String name = ConnectValues.parameter(schema, parameter);
        if (name == null) {
            return null;
        }
        List<String> symbols = schema.parameters().keySet().stream()
                .filter(key -> key.startsWith(parameter + "."))
                .map(key -> key.substring(parameter.length() + 1))
                .toList();
        if (symbols.isEmpty() || !symbols.stream().allMatch(symbol -> symbol.equals(AvroNames.safe(symbol)))) {
            return null;
        }
        Map<String, Integer> ordinals = new HashMap<>();
        symbols.forEach(symbol -> ordinals.put(symbol, ordinals.size()));
        return new RowColumn(
                org.apache.avro.Schema.createEnum(names.typeName(name), null, null, symbols),
                (value, out) -> {
                    Integer ordinal = ordinals.get((String) value);
                    if (ordinal == null) {
                        throw new BadValueException(
                                "'" + BadValueException.brief(value) + "' is not one of the symbols "
                                        + BadValueException.brief(symbols) + ". Add it to the enum.");
                    }
                    out.writeLong(ordinal);
                },
                source ->
                        source.getType() == Type.ENUM && source.getEnumSymbols().equals(symbols)
                                ? Copiers.same(source, Type.ENUM)
                                : null);
    }

    private static RowColumn bytes(Schema schema, Types types, RecordNames names) {
        String fixed = ConnectValues.parameter(schema, Conventions.FIXED_SIZE);
        int size = fixed == null ? 0 : Integer.parseInt(fixed);
        if (size <= 0) {
            return same(Type.BYTES, (value, out) -> out.writeBytes(StructFields.bytes(value)));
        }
        String logical = ConnectValues.parameter(schema, SchemaParameters.LOGICAL_TYPE);
        boolean uuid = size == UUID_BYTES && "uuid".equals(logical);
        if (uuid && types == Types.PORTABLE) {
            return uuidAsText();
        }
        String name = names.typeName(schema.name() == null ? "Fixed" : schema.name());
        if (size == DURATION_BYTES && "duration".equals(logical) && types != Types.CONFLUENT) {
            return duration(name);
        }
        org.apache.avro.Schema avro = org.apache.avro.Schema.createFixed(name, null, null, size);
        if (uuid) {
            avro.addProp("logicalType", "uuid");
        }
        return new RowColumn(
                avro,
                (value, out) -> out.writeFixed(exactly(size, value), 0, size),
                source -> source.getType() == Type.FIXED && source.getFixedSize() == size ? Copiers.fixed(size) : null);
    }

    /** Spark cannot read Parquet's own UUID type. */
    private static RowColumn uuidAsText() {
        return new RowColumn(RowColumn.logical(Type.STRING, "uuid"), (value, out) -> {
            ByteBuffer halves = ByteBuffer.wrap(exactly(UUID_BYTES, value));
            out.writeString(new UUID(halves.getLong(), halves.getLong()).toString());
        });
    }

    /** Spark cannot read Parquet's INTERVAL either, and to other readers the bytes of a fixed say nothing. */
    private static RowColumn duration(String name) {
        List<Member> parts = Stream.of("months", "days", "millis")
                .map(part -> new Member(part, org.apache.avro.Schema.create(Type.LONG)))
                .toList();
        return new RowColumn(RecordNames.record(name, parts), (value, out) -> {
            ByteBuffer counts = ByteBuffer.wrap(exactly(DURATION_BYTES, value)).order(ByteOrder.LITTLE_ENDIAN);
            while (counts.hasRemaining()) {
                out.writeLong(Integer.toUnsignedLong(counts.getInt()));
            }
        });
    }

    private static byte[] exactly(int size, Object value) {
        byte[] bytes = StructFields.bytes(value);
        if (bytes.length != size) {
            throw new BadValueException("it has " + bytes.length + " bytes, and its schema fixes " + size
                    + ". Correct the producer, or use plain bytes.");
        }
        return bytes;
    }
}

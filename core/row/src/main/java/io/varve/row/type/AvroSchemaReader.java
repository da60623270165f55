package io.varve.row.type;

import io.varve.common.UserException;
import io.varve.row.Columns;
import io.varve.row.type.ColumnType.Decimal;
import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Fixed;
import io.varve.row.type.ColumnType.ListOf;
import io.varve.row.type.ColumnType.MapOf;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Struct;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Union;
import io.varve.row.type.ColumnType.Unit;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;

/** Makes the {@link ColumnType} of an Avro schema. */
final class AvroSchemaReader {
    private static final int UUID_BYTES = 16;

    private final Set<String> enclosingRecords = new HashSet<>();

    ColumnType type(Schema schema) {
        String logical = Columns.logicalType(schema);
        return switch (schema.getType()) {
            case NULL -> Primitive.NULL;
            case BOOLEAN -> Primitive.BOOLEAN;
            case INT -> int32(logical, String.valueOf(schema.getProp(Columns.CONNECT_TYPE)));
            case LONG -> int64(logical);
            case FLOAT -> Primitive.FLOAT;
            case DOUBLE -> Primitive.DOUBLE;
            case STRING -> logical.equals("uuid") ? Primitive.UUID : Primitive.STRING;
            case ENUM -> Primitive.ENUM;
            case BYTES -> decimalOr(Primitive.BINARY, schema, 0);
            case FIXED -> {
                int size = schema.getFixedSize();
                yield decimalOr(new Fixed(size, size == UUID_BYTES && logical.equals("uuid")), schema, size);
            }
            case ARRAY -> array(schema);
            case MAP -> new MapOf(Field.required("key", Primitive.STRING), part("value", schema.getValueType()), false);
            case RECORD -> struct(schema);
            case UNION -> union(Columns.branches(schema));
        };
    }

    private static ColumnType int32(String logical, String connectType) {
        if (logical.equals("date")) {
            return Primitive.DATE;
        } else if (logical.equals("time-millis")) {
            return new Time(Unit.MILLIS);
        }
        return switch (connectType) {
            case "int8" -> Primitive.INT8;
            case "int16" -> Primitive.INT16;
            default -> Primitive.INT32;
        };
    }

    private static ColumnType int64(String logical) {
        return switch (logical) {
            case "time-micros" -> new Time(Unit.MICROS);
            case "time-nanos" -> new Time(Unit.NANOS);
            case "timestamp-millis" -> new Timestamp(Unit.MILLIS, true);
            case "timestamp-micros" -> new Timestamp(Unit.MICROS, true);
            case "timestamp-nanos" -> new Timestamp(Unit.NANOS, true);
            case "local-timestamp-millis" -> new Timestamp(Unit.MILLIS, false);
            case "local-timestamp-micros" -> new Timestamp(Unit.MICROS, false);
            case "local-timestamp-nanos" -> new Timestamp(Unit.NANOS, false);
            default -> Primitive.INT64;
        };
    }

    private static ColumnType decimalOr(ColumnType bytes, Schema schema, int fixedSize) {
        return LogicalTypes.fromSchemaIgnoreInvalid(schema) instanceof LogicalTypes.Decimal decimal
                ? new Decimal(decimal.getPrecision(), decimal.getScale(), fixedSize)
                : bytes;
    }

    private ColumnType array(Schema schema) {
        if (!Columns.isMap(schema)) {
            return new ListOf(part("element", schema.getElementType()));
        }
        List<Field> pair = struct(schema.getElementType()).fields();
        return new MapOf(pair.get(0), pair.get(1), true);
    }

    private Struct struct(Schema record) {
        if (!enclosingRecords.add(record.getFullName())) {
            throw new UserException("The record " + record.getFullName()
                    + " contains itself, and query engines have no recursive types.");
        }
        List<Field> fields = record.getFields().stream()
                .map(field -> new Field(
                        Columns.name(field),
                        field.name(),
                        Columns.id(field),
                        type(field.schema()),
                        field.schema().isNullable()))
                .toList();
        enclosingRecords.remove(record.getFullName());
        return new Struct(fields);
    }

    private ColumnType union(List<Schema> branches) {
        return switch (branches.size()) {
            case 0 -> Primitive.NULL;
            case 1 -> type(branches.get(0));
            default -> new Union(branches.stream().map(this::type).toList());
        };
    }

    private Field part(String name, Schema schema) {
        return new Field(name, name, null, type(schema), schema.isNullable());
    }
}

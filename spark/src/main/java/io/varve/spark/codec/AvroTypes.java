package io.varve.spark.codec;

import io.varve.common.UserException;
import io.varve.row.Columns;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.LogicalType;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.ByteType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegerType;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.ShortType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;

/** The row schema of a DataFrame. A map whose keys are not text becomes a list of {@code key} and {@code value}. */
public final class AvroTypes {
    private int records;

    private AvroTypes() {}

    /**
     * A row schema with a field for each column.
     *
     * @throws UserException for a type that no table can hold, or two columns of one name
     */
    public static Schema of(StructType columns) {
        return new AvroTypes().record(columns, "", Map.of());
    }

    /**
     * The same, for a DataFrame that was made from a table. A column that kept its name and its Spark type also keeps
     * what Spark does not know of a number or a text, such as milliseconds or a time of day.
     */
    public static Schema like(Schema table, StructType columns) {
        Map<String, Schema> originals = new HashMap<>();
        for (Schema.Field field : table.getFields()) {
            List<Schema> members = Columns.branches(field.schema());
            if (members.size() == 1 && takesAnyValue(members.get(0))) {
                originals.put(Columns.name(field), members.get(0));
            }
        }
        return new AvroTypes().record(columns, "", originals);
    }

    private static boolean takesAnyValue(Schema type) {
        return switch (type.getType()) {
            case INT, LONG -> true;
            case STRING -> type.getLogicalType() == null;
            default -> false;
        };
    }

    private Schema record(StructType columns, String prefix, Map<String, Schema> originals) {
        String recordName = records == 0 ? "Row" : "Struct" + records;
        records++;
        Set<String> taken = new HashSet<>();
        for (String name : columns.fieldNames()) {
            if (!taken.add(name)) {
                throw new UserException("Two columns are named " + prefix + name + ". Rename one with AS.");
            }
        }
        List<Schema.Field> fields = new ArrayList<>();
        for (StructField column : columns.fields()) {
            Schema type = originals.get(column.name());
            if (type == null || !SparkTypes.typeOf(type).equals(column.dataType())) {
                type = typeOf(column.dataType(), prefix + column.name());
            }
            fields.add(field(column.name(), type, column.nullable(), taken));
        }
        return Schema.createRecord(recordName, null, "io.varve", false, fields);
    }

    /** Not the escapes of AvroNames: these names are in schemas that {@code toAvro} has registered. */
    private static Schema.Field field(String name, Schema type, boolean nullable, Set<String> taken) {
        String legal = name.replaceAll("[^A-Za-z0-9_]", "_").replaceFirst("^(?![A-Za-z_])", "_");
        while (!legal.equals(name) && !taken.add(legal)) {
            legal += "_";
        }
        Schema.Field field = new Schema.Field(
                legal, orNull(type, nullable), null, nullable ? Schema.Field.NULL_DEFAULT_VALUE : null);
        if (!legal.equals(name)) {
            field.addProp(Columns.NAME, name);
        }
        return field;
    }

    private Schema typeOf(DataType type, String column) {
        if (type instanceof StructType struct) {
            return record(struct, column + ".", Map.of());
        } else if (type instanceof ArrayType array) {
            return Schema.createArray(orNull(typeOf(array.elementType(), column), array.containsNull()));
        } else if (type instanceof MapType map && map.keyType() instanceof StringType) {
            return Schema.createMap(orNull(typeOf(map.valueType(), column), map.valueContainsNull()));
        } else if (type instanceof MapType map) {
            return new LogicalType(Columns.MAP).addToSchema(Schema.createArray(typeOf(entryOf(map), column)));
        } else if (type instanceof DecimalType decimal) {
            return logical(Schema.Type.BYTES, LogicalTypes.decimal(decimal.precision(), decimal.scale()));
        } else if (type instanceof DateType) {
            return logical(Schema.Type.INT, LogicalTypes.date());
        } else if (type instanceof TimestampType) {
            return logical(Schema.Type.LONG, LogicalTypes.timestampMicros());
        } else if (type instanceof TimestampNTZType) {
            return logical(Schema.Type.LONG, LogicalTypes.localTimestampMicros());
        }
        return Schema.create(primitive(type, column));
    }

    private static StructType entryOf(MapType map) {
        return new StructType().add("key", map.keyType(), false).add("value", map.valueType(), map.valueContainsNull());
    }

    private static Schema.Type primitive(DataType type, String column) {
        if (type instanceof BooleanType) {
            return Schema.Type.BOOLEAN;
        } else if (type instanceof ByteType || type instanceof ShortType || type instanceof IntegerType) {
            return Schema.Type.INT;
        } else if (type instanceof LongType) {
            return Schema.Type.LONG;
        } else if (type instanceof FloatType) {
            return Schema.Type.FLOAT;
        } else if (type instanceof DoubleType) {
            return Schema.Type.DOUBLE;
        } else if (type instanceof StringType) {
            return Schema.Type.STRING;
        } else if (type instanceof BinaryType) {
            return Schema.Type.BYTES;
        }
        throw new UserException("The column " + column + " has the type " + type.simpleString()
                + ", which a table cannot hold. CAST it to another type.");
    }

    private static Schema logical(Schema.Type type, LogicalType logical) {
        return logical.addToSchema(Schema.create(type));
    }

    private static Schema orNull(Schema type, boolean nullable) {
        return nullable ? Columns.orNull(type) : type;
    }
}

package io.varve.converter.avro.read;

import io.varve.converter.avro.read.ReadNode.Kind;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.row.Columns;
import io.varve.row.binary.Skipper;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema.Type;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/** How Avro's primitive and logical types are read. */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
public final class LeafTypes {
    /** A logical type that Avro and Connect both have: the kind that carries it, and its own. */
    private record LogicalType(Kind base, Kind kind) {}

    private static final Map<String, LogicalType> LOGICAL_TYPES = Map.of(
            Decimal.LOGICAL_NAME, new LogicalType(Kind.BYTES, Kind.DECIMAL),
            Date.LOGICAL_NAME, new LogicalType(Kind.INT32, Kind.DATE),
            Time.LOGICAL_NAME, new LogicalType(Kind.INT32, Kind.TIME),
            Timestamp.LOGICAL_NAME, new LogicalType(Kind.INT64, Kind.TIMESTAMP));

    private static final Set<String> ON_LONG = Set.of(
            "time-micros",
            "timestamp-millis",
            "timestamp-micros",
            "timestamp-nanos",
            "local-timestamp-millis",
            "local-timestamp-micros",
            "local-timestamp-nanos");

    private LeafTypes() {}

    /** Sets the node's kind and the draft's type. The draft has its annotations already. */
    static void plan(Schema avro, ReadNode node, MutableSchema draft) {
        switch (avro.getType()) {
            case BOOLEAN -> set(node, Kind.BOOLEAN, draft, Type.BOOLEAN);
            case LONG -> set(node, Kind.INT64, draft, Type.INT64);
            case FLOAT -> set(node, Kind.FLOAT, draft, Type.FLOAT32);
            case DOUBLE -> set(node, Kind.DOUBLE, draft, Type.FLOAT64);
            case STRING -> set(node, Kind.STRING, draft, Type.STRING);
            case INT -> {
                switch (String.valueOf(avro.getProp(Columns.CONNECT_TYPE))) {
                    case "int8" -> set(node, Kind.INT8, draft, Type.INT8);
                    case "int16" -> set(node, Kind.INT16, draft, Type.INT16);
                    default -> set(node, Kind.INT32, draft, Type.INT32);
                }
            }
            default -> set(node, Kind.BYTES, draft, Type.BYTES);
        }
        if (avro.getType() == Schema.Type.FIXED) {
            node.fixedSize = avro.getFixedSize();
            draft.parameters.put(Conventions.FIXED_SIZE, Integer.toString(node.fixedSize));
        }
        logical(avro, node, draft);
    }

    /** The check of an int or of bytes whose Connect type takes fewer values than Avro's; else null. */
    static @Nullable Skipper stricterSkipper(Schema avro) {
        ReadNode node = new ReadNode();
        plan(avro, node, new MutableSchema());
        return switch (node.kind) {
            case INT8 -> Skipper.intWithin(Byte.MIN_VALUE, Byte.MAX_VALUE, "an int8");
            case INT16 -> Skipper.intWithin(Short.MIN_VALUE, Short.MAX_VALUE, "an int16");
            case TIME -> Skipper.intWithin(0, (int) Conventions.MILLIS_PER_DAY, "a time of day in milliseconds");
            case DECIMAL -> Skipper.someBytes("a decimal");
            default -> null;
        };
    }

    private static void set(ReadNode node, Kind kind, MutableSchema draft, Type type) {
        node.kind = kind;
        draft.type = type;
    }

    private static void logical(Schema avro, ReadNode node, MutableSchema draft) {
        String logical = avro.getProp(Conventions.LOGICAL_TYPE);
        String given = avro.getProp(Conventions.NAME);
        for (Map.Entry<String, LogicalType> entry : LOGICAL_TYPES.entrySet()) {
            LogicalType type = entry.getValue();
            // A decimal stays one under any name: nothing else could tell what its bytes mean.
            boolean byLogical = logical != null
                    && logical.equals(Conventions.avroLogicalType(entry.getKey()))
                    && (given == null || type.kind() == Kind.DECIMAL);
            if (type.base() == node.kind && (byLogical || entry.getKey().equals(given))) {
                node.kind = type.kind();
                draft.name = entry.getKey();
                draft.version = avro.getObjectProp(Conventions.VERSION) instanceof Integer version ? version : 1;
                if (node.kind == Kind.DECIMAL) {
                    decimal(avro, node, draft);
                }
                return;
            }
        }
        if (Conventions.avroLogicalType(draft.name) != null) {
            draft.name = null;
        }
        if (logical != null && fits(logical, avro)) {
            draft.parameters.put(SchemaParameters.LOGICAL_TYPE, logical);
        }
    }

    private static void decimal(Schema avro, ReadNode node, MutableSchema draft) {
        Integer scale = Conventions.scale(avro);
        node.scale = scale == null ? 0 : scale;
        draft.parameters.put(Decimal.SCALE_FIELD, Integer.toString(node.scale));
        // A Connect converter writes its default where the source gave no precision. Any other producer means it.
        boolean fromConnect = avro.getProp(Conventions.NAME) != null;
        if (avro.getObjectProp("precision") instanceof Integer digits
                && !(fromConnect && digits == Conventions.DEFAULT_PRECISION)) {
            draft.parameters.put(Conventions.PRECISION, digits.toString());
        }
    }

    /** Avro's rule is that a logical type on the wrong base type is ignored. */
    private static boolean fits(String logical, Schema avro) {
        return switch (avro.getType()) {
            case INT -> logical.equals("date") || logical.equals("time-millis");
            case LONG -> ON_LONG.contains(logical);
            case STRING -> logical.equals("uuid");
            case BYTES -> logical.equals("big-decimal");
            case FIXED ->
                (logical.equals("uuid") && avro.getFixedSize() == 16)
                        || (logical.equals("duration") && avro.getFixedSize() == 12);
            default -> false;
        };
    }
}

package io.varve.converter.avro.read;

import io.varve.converter.avro.read.ReadNode.Kind;
import io.varve.row.binary.Skippers;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;

/**
 * Makes lazy Structs of a Connect schema that did not come from Avro. Their bytes are the plainest Avro for it: an
 * optional value is a union of null and its type, a time is its count, and a decimal is its unscaled bytes.
 */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
public final class StructReader {
    private final Skippers skippers = new Skippers();
    private final ReadNode root = new ReadNode();
    private int records;

    public StructReader(Schema struct) {
        plan(struct, root);
    }

    public FieldOffsets layout() {
        return root.layout;
    }

    /**
     * The Struct keeps both arrays, and checks neither.
     *
     * @param avro the struct's fields, with no union around them
     * @param slots where those start, as the {@link #layout} places them
     */
    public Struct read(byte[] avro, int[] slots) {
        return new AvroStruct(root, avro, slots, 0, false);
    }

    /** Fills in the node, and returns the Avro type that it reads. */
    private org.apache.avro.Schema plan(Schema schema, ReadNode node) {
        node.schema = schema;
        org.apache.avro.Schema avro = switch (Objects.requireNonNullElse(schema.name(), "")) {
            case Decimal.LOGICAL_NAME -> {
                node.scale = Integer.parseInt(schema.parameters().get(Decimal.SCALE_FIELD));
                yield leaf(node, Kind.DECIMAL, Type.BYTES);
            }
            case Date.LOGICAL_NAME -> leaf(node, Kind.DATE, Type.INT);
            case Time.LOGICAL_NAME -> leaf(node, Kind.TIME, Type.INT);
            case Timestamp.LOGICAL_NAME -> leaf(node, Kind.TIMESTAMP, Type.LONG);
            default -> plain(schema, node);
        };
        if (schema.isOptional()) {
            node.choices = 2;
            node.nullIndex = 0;
            avro = org.apache.avro.Schema.createUnion(org.apache.avro.Schema.create(Type.NULL), avro);
        }
        node.skipper = skippers.of(avro);
        return avro;
    }

    private org.apache.avro.Schema plain(Schema schema, ReadNode node) {
        return switch (schema.type()) {
            case BOOLEAN -> leaf(node, Kind.BOOLEAN, Type.BOOLEAN);
            case INT8 -> leaf(node, Kind.INT8, Type.INT);
            case INT16 -> leaf(node, Kind.INT16, Type.INT);
            case INT32 -> leaf(node, Kind.INT32, Type.INT);
            case INT64 -> leaf(node, Kind.INT64, Type.LONG);
            case FLOAT32 -> leaf(node, Kind.FLOAT, Type.FLOAT);
            case FLOAT64 -> leaf(node, Kind.DOUBLE, Type.DOUBLE);
            case STRING -> leaf(node, Kind.STRING, Type.STRING);
            case BYTES -> leaf(node, Kind.BYTE_ARRAY, Type.BYTES);
            case ARRAY -> {
                node.kind = Kind.ARRAY;
                node.children = new ReadNode[] {new ReadNode()};
                yield org.apache.avro.Schema.createArray(plan(schema.valueSchema(), node.children[0]));
            }
            case MAP -> {
                node.kind = Kind.MAP;
                // A new node reads text, as Avro's keys are.
                node.children = new ReadNode[] {new ReadNode(), new ReadNode()};
                yield org.apache.avro.Schema.createMap(plan(schema.valueSchema(), node.children[1]));
            }
            case STRUCT -> record(schema, node);
        };
    }

    /** Fields are found by their position, so their Avro names only have to be valid. */
    private org.apache.avro.Schema record(Schema struct, ReadNode node) {
        ReadNode[] nodes = new ReadNode[struct.fields().size()];
        List<org.apache.avro.Schema.Field> fields = new ArrayList<>();
        for (Field field : struct.fields()) {
            int index = field.index();
            nodes[index] = new ReadNode();
            fields.add(new org.apache.avro.Schema.Field("field" + index, plan(field.schema(), nodes[index])));
        }
        node.kind = Kind.RECORD;
        node.layout =
                new FieldOffsets(org.apache.avro.Schema.createRecord("Struct" + records++, null, null, false, fields));
        node.layout.complete(nodes);
        return node.layout.avro;
    }

    private static org.apache.avro.Schema leaf(ReadNode node, Kind kind, Type type) {
        node.kind = kind;
        return org.apache.avro.Schema.create(type);
    }
}

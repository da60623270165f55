package io.varve.converter.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.converter.avro.read.StructReader;
import io.varve.converter.json.JsonField.Takes;
import io.varve.converter.json.JsonIndex.Token;
import io.varve.row.binary.AvroOutput;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * Turns the text of JSON objects into lazy Structs of one schema, with no Java object for any value. Such a Struct holds
 * Avro binary, which the transform passes on and the sink copies into its row, just as it does for an Avro record.
 *
 * <p>It is only a saving, and refuses nothing. An object that it does not take is read in the ordinary way, which has
 * the whole rule and the messages.
 */
public final class JsonTranscoder {
    /** A short text could otherwise stand for a vast number of NULLs. */
    private static final int MAX_MISSING_FIELDS = 512;

    /** The names of the columns that Varve adds start so. Such a key may get a column even while it is NULL. */
    private static final String RESERVED_PREFIX = "__";

    private static final int NO_FIELD = -1;

    private final Node root;
    private final StructReader structs;

    /** @param struct takes objects */
    public JsonTranscoder(JsonField struct) {
        root = new Node(struct);
        structs = new StructReader(struct.schema());
    }

    @Nullable
    Struct read(JsonIndex json) {
        Pass pass = new Pass(json);
        return pass.struct(root, JsonIndex.ROOT) ? structs.read(pass.out.array()) : null;
    }

    /** A {@link JsonField}, and what has been learned of the order of its keys. */
    private static final class Node {
        final JsonField field;
        final boolean optional;
        final Node[] children;
        final byte[][] names;

        /**
         * The field that came first in the last object, and then the one that came behind each field. It is a guess that
         * is checked, so threads may share it.
         */
        final int[] nextField;

        Node(JsonField field) {
            this.field = field;
            optional = field.schema().isOptional();
            children = field.children().stream().map(Node::new).toArray(Node[]::new);
            boolean isStruct = field.takes() == Takes.STRUCT || field.takes() == Takes.INFERRED_STRUCT;
            List<Field> fields = isStruct ? field.schema().fields() : List.of();
            names = fields.stream().map(each -> each.name().getBytes(UTF_8)).toArray(byte[][]::new);
            nextField = new int[names.length + 1];
            Arrays.fill(nextField, NO_FIELD);
        }

        /** The index of a key's field, or {@link #NO_FIELD}. Producers keep to one order, so the guess seldom fails. */
        int fieldOf(JsonIndex json, int key, int previous) {
            int guess = nextField[previous + 1];
            if (guess != NO_FIELD && json.keyEquals(key, names[guess])) {
                return guess;
            }
            Field named = field.schema().field(JsonValues.text(json, key));
            if (named == null) {
                return NO_FIELD;
            }
            nextField[previous + 1] = named.index();
            return named.index();
        }
    }

    /** The work on one record. Each method says whether it has taken the value. */
    private static final class Pass {
        private final JsonIndex json;
        private final AvroOutput out;
        private int missingFields;

        Pass(JsonIndex json) {
            this.json = json;
            // Keys and punctuation are about half of the text.
            out = new AvroOutput((json.text().length - json.start(JsonIndex.ROOT)) / 2);
        }

        private boolean value(Node node, int token) {
            int kind = json.kind(token);
            if (kind == Token.NULL) {
                return writeNull(node);
            }
            if (node.optional) {
                out.writeLong(1);
            }
            return switch (node.field.takes()) {
                case STRUCT, INFERRED_STRUCT -> kind == Token.OBJECT && struct(node, token);
                case ARRAY -> kind == Token.ARRAY && items(node.children[0], token, false);
                case MAP -> kind == Token.OBJECT && items(node.children[0], token, true);
                default -> JsonScalars.write(node.field, json, token, out);
            };
        }

        private boolean writeNull(Node node) {
            out.writeLong(0);
            return node.field.takesNull();
        }

        boolean struct(Node node, int object) {
            // The token of each field's value. The root is no field's value, so it stands for one that is missing.
            int[] values = new int[node.children.length];
            int previous = NO_FIELD;
            for (int key = JsonIndex.following(object), end = json.behind(object); key < end; ) {
                int value = JsonIndex.following(key);
                int index = node.fieldOf(json, key, previous);
                if (index == NO_FIELD ? !canLeaveOut(node, key, value) : values[index] != JsonIndex.ROOT) {
                    return false;
                }
                if (index != NO_FIELD) {
                    values[index] = value;
                    previous = index;
                }
                key = json.behind(value);
            }
            for (int i = 0; i < values.length; i++) {
                boolean taken = values[i] == JsonIndex.ROOT
                        ? ++missingFields <= MAX_MISSING_FIELDS && writeNull(node.children[i])
                        : value(node.children[i], values[i]);
                if (!taken) {
                    return false;
                }
            }
            return true;
        }

        private boolean canLeaveOut(Node node, int key, int value) {
            if (node.field.takes() != Takes.INFERRED_STRUCT || json.kind(value) != Token.NULL) {
                return false;
            }
            String name = JsonValues.text(json, key);
            return !name.isEmpty() && !name.startsWith(RESERVED_PREFIX);
        }

        /** Writes an array, or a map with its keys, as one block. */
        private boolean items(Node item, int container, boolean withKeys) {
            int first = JsonIndex.following(container);
            int end = json.behind(container);
            int count = 0;
            for (int token = first; token < end; token = json.behind(token)) {
                count++;
            }
            if (count > 0) {
                out.writeLong(withKeys ? count / 2 : count);
            }
            for (int token = first; token < end; token = json.behind(token)) {
                if (withKeys) {
                    JsonScalars.text(json, token, out);
                    token = JsonIndex.following(token);
                }
                if (!value(item, token)) {
                    return false;
                }
            }
            out.writeLong(0);
            return true;
        }
    }
}

package io.varve.converter.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.converter.avro.read.FieldOffsets;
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
        int[] slots = new int[structs.layout().size()];
        return pass.struct(root, JsonIndex.ROOT, structs.layout(), slots, 0)
                ? structs.read(pass.out.array(), slots)
                : null;
    }

    /** A {@link JsonField}, and what has been learned of the order of its keys. */
    private static final class Node {
        final JsonField field;
        final boolean optional;
        final boolean isStruct;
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
            isStruct = field.takes() == Takes.STRUCT || field.takes() == Takes.INFERRED_STRUCT;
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
            markPresent(node);
            if (kind == Token.TEXT && node.field.takes() == Takes.TEXT) {
                return JsonScalars.text(json, token, out);
            } else if (kind == Token.OBJECT && node.isStruct) {
                return struct(node, token, null, new int[node.children.length + 1], 0);
            } else if (kind == Token.OBJECT) {
                return node.field.takes() == Takes.MAP && items(node.children[0], token, true);
            } else if (kind == Token.ARRAY) {
                return node.field.takes() == Takes.ARRAY && items(node.children[0], token, false);
            }
            return JsonScalars.write(node.field, json, token, out);
        }

        private boolean writeNull(Node node) {
            out.write(0);
            return node.field.takesNull();
        }

        /**
         * Writes an object's fields in the order of the schema, and notes in the slots from {@code base} on where they start.
         *
         * @param layout the places of the slots of structs within it; null if no slots are kept
         */
        boolean struct(Node node, int object, @Nullable FieldOffsets layout, int[] slots, int base) {
            if (!findValues(node, object, slots, base)) {
                return false;
            }
            Node[] fields = node.children;
            for (int i = 0; i < fields.length; i++) {
                int token = slots[base + i];
                slots[base + i] = out.size();
                boolean taken;
                if (token == JsonIndex.ROOT) {
                    taken = ++missingFields <= MAX_MISSING_FIELDS && writeNull(fields[i]);
                } else if (json.kind(token) == Token.OBJECT
                        && fields[i].isStruct
                        && layout != null
                        && layout.nestedStart(i) >= 0) {
                    markPresent(fields[i]);
                    taken = struct(fields[i], token, layout.nested(i), slots, base + layout.nestedStart(i));
                } else {
                    taken = value(fields[i], token);
                }
                if (!taken) {
                    return false;
                }
            }
            slots[base + fields.length] = out.size();
            return true;
        }

        /** Puts the token of each field's value in its slot. The root is no field's value, so it stands for a missing one. */
        private boolean findValues(Node node, int object, int[] slots, int base) {
            int previous = NO_FIELD;
            for (int key = JsonIndex.following(object), end = json.behind(object); key < end; ) {
                int value = JsonIndex.following(key);
                int index = node.fieldOf(json, key, previous);
                if (index == NO_FIELD ? !canLeaveOut(node, key, value) : slots[base + index] != JsonIndex.ROOT) {
                    return false;
                }
                if (index != NO_FIELD) {
                    slots[base + index] = value;
                    previous = index;
                }
                key = json.behind(value);
            }
            return true;
        }

        private void markPresent(Node node) {
            if (node.optional) {
                out.writeSecondBranch();
            }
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
            out.write(0);
            return true;
        }
    }
}

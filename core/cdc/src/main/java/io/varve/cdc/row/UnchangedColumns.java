package io.varve.cdc.row;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.varve.cdc.ChangeColumns;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.avro.Schema;

/** Finds the columns that Debezium sent no value for. It is for one thread. */
public final class UnchangedColumns {
    private static final String TEXT = "__debezium_unavailable_value";
    private static final byte[] PLACEHOLDER = TEXT.getBytes(US_ASCII);

    /** As text, as an hstore's JSON, as a UUID, and as bytes in JSON or in each {@code binary.handling.mode}. */
    private static final byte[][] TEXTS = Stream.of(
                    TEXT,
                    "{\"" + TEXT + "\":\"" + TEXT + "\"}",
                    UUID.nameUUIDFromBytes(PLACEHOLDER).toString(),
                    Base64.getEncoder().encodeToString(PLACEHOLDER),
                    HexFormat.of().formatHex(PLACEHOLDER))
            .map(form -> form.getBytes(US_ASCII))
            .toArray(byte[][]::new);

    private final Schema target;
    private final List<String> names;
    private final Map<String, BitSet> columnsByName = new HashMap<>();

    /** @param names for each field of {@code target}, the name that change rows have for it */
    public UnchangedColumns(Schema target, List<String> names) {
        this.target = target;
        this.names = names;
    }

    /** The positions of the columns that an {@code __unchanged} lists. */
    public BitSet named(List<String> unchanged) {
        BitSet columns = new BitSet(0);
        for (String name : unchanged) {
            columns.or(columnsByName.computeIfAbsent(name, this::columnsNamed));
        }
        return columns;
    }

    /**
     * A field may have been renamed since, or have a column for each type that it has had. A whole MongoDB document
     * stands for all of the database's columns, since they are its fields.
     */
    private BitSet columnsNamed(String name) {
        BitSet columns = new BitSet();
        for (Schema.Field field : target.getFields()) {
            if (name.equals(ChangeColumns.WHOLE_DOCUMENT)) {
                columns.set(field.pos(), !ChangeColumns.isAdded(names.get(field.pos())));
                continue;
            }
            List<Object> known = new ArrayList<>(List.of(names.get(field.pos())));
            known.add(field.getProp(Columns.SOURCE));
            if (field.getObjectProp(Columns.ALIASES) instanceof List<?> aliases) {
                known.addAll(aliases);
            }
            columns.set(
                    field.pos(),
                    known.stream().anyMatch(own -> own instanceof String text && text.equalsIgnoreCase(name)));
        }
        return columns;
    }

    /** Whether a field has Debezium's placeholder, which its own transform leaves in a form that suits the column's type. */
    public static boolean isPlaceholder(RowFields fields, int field) {
        AvroInput in = fields.cursor();
        return switch (fields.open(field)) {
            case STRING, BYTES -> isText(in);
            case ARRAY -> isPlaceholderList(fields.type(field).getElementType(), in);
            case MAP ->
                in.readBlockCount() == 1
                        && isText(in)
                        && isText(fields.type(field).getValueType(), in);
            default -> false;
        };
    }

    /** A list of numbers or dates has the placeholder's bytes as its items, and any other has it as its one item. */
    private static boolean isPlaceholderList(Schema item, AvroInput in) {
        long count = in.readBlockCount();
        if (count != PLACEHOLDER.length) {
            return count == 1 && isText(item, in) && in.readBlockCount() == 0;
        }
        for (byte expected : PLACEHOLDER) {
            Schema.Type type = RowFields.branch(item, in).getType();
            if ((type != Schema.Type.INT && type != Schema.Type.LONG) || in.readLong() != expected) {
                return false;
            }
        }
        return in.readBlockCount() == 0;
    }

    private static boolean isText(Schema item, AvroInput in) {
        Schema.Type type = RowFields.branch(item, in).getType();
        return (type == Schema.Type.STRING || type == Schema.Type.BYTES) && isText(in);
    }

    private static boolean isText(AvroInput in) {
        int start = in.skip(in.readLong());
        for (byte[] form : TEXTS) {
            if (in.position() - start == form.length
                    && Arrays.equals(in.bytes(), start, in.position(), form, 0, form.length)) {
                return true;
            }
        }
        return false;
    }
}

package io.varve.cdc.row;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.varve.cdc.ChangeColumns;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;

/** Finds the columns that Debezium sent no value for. It is for one thread. */
public final class UnchangedColumns {
    private static final byte[] PLACEHOLDER = "__debezium_unavailable_value".getBytes(US_ASCII);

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

    /** Debezium's own transform leaves the placeholder in text, in bytes and in a list of text. */
    public static boolean isPlaceholder(RowFields fields, int field) {
        Schema.Type type = fields.open(field);
        if (type == Schema.Type.ARRAY) {
            return fields.texts(field).equals(List.of(new String(PLACEHOLDER, US_ASCII)));
        } else if (type != Schema.Type.STRING && type != Schema.Type.BYTES) {
            return false;
        }
        AvroInput in = fields.cursor();
        int start = in.skip(in.readLong());
        return Arrays.equals(in.bytes(), start, in.position(), PLACEHOLDER, 0, PLACEHOLDER.length);
    }
}

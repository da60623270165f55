package io.varve.converter.avro.read;

import io.varve.row.binary.QuickCheck;
import java.util.Arrays;
import java.util.List;
import org.apache.avro.Schema;

/**
 * A record's fields, and the places that their positions take in an array of slots.
 *
 * <p>A record of n fields takes n + 1 slots: where each field starts, and where the last one ends. The slots of the
 * records directly within it follow, so that one pass over an envelope finds the fields of its row too.
 */
public final class FieldOffsets {
    static final FieldOffsets NONE = new FieldOffsets(Schema.createRecord("None", null, null, false, List.of()));

    /** Past this, nested records are scanned again when asked for: a message may use few of a schema's many. */
    private static final int MAX_SHARED_SLOTS = 1024;

    final Schema avro;

    ReadNode[] fields = {};

    /** For each field, where its own slots start among this record's; -1 if they are not kept here. */
    int[] nested = {};

    /** Each field's step for {@link QuickCheck}. */
    int[] steps = {};

    /** 0 until the layout is complete, which is how a recursive record sees itself. */
    int slots;

    FieldOffsets(Schema avro) {
        this.avro = avro;
    }

    /** How many slots the record takes, with those of the records within it. */
    public int size() {
        return slots;
    }

    /** Where the slots of a field that is a record start among this record's; -1 if they are not kept here. */
    public int nestedStart(int field) {
        return nested[field];
    }

    /** The layout of a field that is a record. */
    public FieldOffsets nested(int field) {
        return fields[field].layout;
    }

    void complete(ReadNode[] nodes) {
        fields = nodes;
        steps = Arrays.stream(nodes).mapToInt(node -> node.skipper.quickStep()).toArray();
        nested = new int[nodes.length];
        int used = nodes.length + 1;
        for (int i = 0; i < nodes.length; i++) {
            int needed = nodes[i].layout.slots;
            boolean shared = needed > 0 && used + needed <= MAX_SHARED_SLOTS;
            nested[i] = shared ? used : -1;
            used += shared ? needed : 0;
        }
        slots = used;
    }
}

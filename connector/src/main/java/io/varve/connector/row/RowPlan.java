package io.varve.connector.row;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.row.column.RecordNames;
import io.varve.connector.row.column.RecordNames.Member;
import io.varve.connector.row.column.Slot;
import io.varve.connector.row.column.StructWriter;
import io.varve.connector.row.column.TypeMapper;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.Warnings;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** How the values of one Connect schema become a row's own columns, those before the metadata. */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
final class RowPlan {

    /** Whether, and how, the plan adds a column that tells tombstones from other rows. */
    enum Deleted {
        NO_COLUMN,
        FALSE,
        TRUE,
        /** Beside the rows of Debezium's own transform, whose column of that name is text. */
        TRUE_AS_TEXT
    }

    private final String name;
    private final List<Member> members = new ArrayList<>();
    private final @Nullable StructWriter fields;
    private final @Nullable Slot single;
    private final String singleName;
    private final Deleted deleted;
    private final boolean inferred;
    private final boolean bare;
    private final boolean limitsKeys;

    /** @param singleName the column of a value that is not a struct */
    RowPlan(Schema schema, String singleName, Deleted wanted, RowOptions options, Warnings warnings) {
        RecordNames names = new RecordNames("");
        TypeMapper mapper = new TypeMapper(options, names, warnings::cut);
        boolean struct = schema.type() == Schema.Type.STRUCT;
        this.name = names.typeName(struct ? TypeMapper.typeName(schema) : "Row");
        this.singleName = singleName;
        if (struct) {
            TypeMapper.Fields mapped = mapper.fields(schema);
            members.addAll(mapped.members());
            fields = mapped.writer();
            single = null;
        } else {
            single = mapper.field(singleName, schema, schema.isOptional());
            members.add(new Member(singleName, single.schema()));
            fields = null;
        }
        org.apache.kafka.connect.data.Field own = struct ? schema.field(ChangeColumns.DELETED) : null;
        inferred = TypeMapper.isInferred(schema);
        limitsKeys = inferred && options.rescues();
        bare = !struct && options.types() == RowOptions.Types.CONFLUENT && options.format() != FileFormat.PARQUET;
        deleted = wanted == Deleted.FALSE && own != null ? Deleted.NO_COLUMN : wanted;
    }

    boolean isInferred() {
        return inferred;
    }

    org.apache.avro.Schema schema(List<Member> metadata) {
        List<Member> added = new ArrayList<>();
        if (deleted != Deleted.NO_COLUMN) {
            Type type = deleted == Deleted.TRUE_AS_TEXT ? Type.STRING : Type.BOOLEAN;
            added.add(new Member(ChangeColumns.DELETED, org.apache.avro.Schema.create(type)));
        }
        added.addAll(metadata);
        List<Member> all = movedAside(members, added);
        all.addAll(added);
        org.apache.avro.Schema row =
                RecordNames.record(name, all.isEmpty() && !inferred ? List.of(TypeMapper.PLACEHOLDER) : all);
        if (bare && added.isEmpty()) {
            row.getFields().get(0).addProp(Columns.BARE, true);
        }
        if (limitsKeys) {
            row.addProp(Columns.INFERRED, true);
        }
        return row;
    }

    void write(@Nullable Object value, AvroOutput out) {
        if (fields != null) {
            if (value == null) {
                throw new BadValueException("the record has no " + singleName + " to write. Filter such records out.");
            }
            fields.write((Struct) value, out);
        } else if (single != null) {
            try {
                single.write(value, out);
            } catch (RuntimeException e) {
                throw BadValueException.in(singleName, e);
            }
        }
        if (deleted == Deleted.TRUE_AS_TEXT) {
            out.writeString("true");
        } else if (deleted != Deleted.NO_COLUMN) {
            out.writeBoolean(deleted == Deleted.TRUE);
        }
    }

    /** A data column that has an added column's name, in any letter case, gets underscores after it. */
    private static List<Member> movedAside(List<Member> own, List<Member> added) {
        Set<String> reserved = new HashSet<>();
        added.forEach(member -> reserved.add(member.name()));
        Set<String> taken = new HashSet<>(reserved);
        own.forEach(member -> taken.add(member.name().toLowerCase(Locale.ROOT)));
        List<Member> kept = new ArrayList<>();
        for (Member member : own) {
            String free = member.name();
            boolean clashes = reserved.contains(free.toLowerCase(Locale.ROOT));
            while (clashes && !taken.add(free.toLowerCase(Locale.ROOT))) {
                free += "_";
            }
            kept.add(new Member(free, member.schema(), member.aliases()));
        }
        return kept;
    }

    /** The same rule for rows that are JSON text. */
    static void putMovingAside(Map<Object, @Nullable Object> json, String name, @Nullable Object value) {
        if (json.containsKey(name)) {
            String free = name;
            while (json.containsKey(free)) {
                free += "_";
            }
            json.put(free, json.remove(name));
        }
        json.put(name, value);
    }
}

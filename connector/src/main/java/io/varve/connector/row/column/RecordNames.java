package io.varve.connector.row.column;

import io.varve.row.AvroNames;
import io.varve.row.Columns;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.avro.JsonProperties;
import org.apache.avro.Schema;

/** Builds Avro records from names that Avro may forbid or find twice. One serves all the types of a row. */
public final class RecordNames {
    /** A field to be, under its real name. */
    public record Member(String name, Schema schema, List<String> aliases) {
        public Member(String name, Schema schema) {
            this(name, schema, List.of());
        }
    }

    private static final Set<String> PRIMITIVES =
            Set.of("null", "boolean", "int", "long", "float", "double", "bytes", "string");

    private final String prefix;
    private final Set<String> typeNames = new HashSet<>();
    private int repeats = 1;

    /** The prefix keeps these types apart from those that another instance names in the same row. */
    public RecordNames(String prefix) {
        this.prefix = prefix;
    }

    /** A valid full name for a record, enum or fixed that no other type of the row has. */
    public String typeName(String wanted) {
        List<String> parts = new ArrayList<>();
        for (String part : (prefix + wanted).split("\\.", -1)) {
            parts.add(PRIMITIVES.contains(part) ? part + "_" : AvroNames.safe(part));
        }
        String name = String.join(".", parts);
        String free = name;
        while (!typeNames.add(free)) {
            free = name + ++repeats;
        }
        return free;
    }

    /** A name that Avro allows keeps its field; any other is escaped, and the real one noted beside it. */
    public static Schema record(String typeName, List<Member> members) {
        List<String> names = AvroNames.safe(members.stream().map(Member::name).toList());
        List<Schema.Field> fields = new ArrayList<>();
        for (Member member : members) {
            String name = names.get(fields.size());
            Object absent = member.schema().isNullable() ? JsonProperties.NULL_VALUE : null;
            Schema.Field field = new Schema.Field(name, member.schema(), null, absent);
            if (!name.equals(member.name())) {
                field.addProp(Columns.NAME, member.name());
            }
            member.aliases().forEach(field::addAlias);
            fields.add(field);
        }
        return Schema.createRecord(typeName, null, null, false, fields);
    }
}

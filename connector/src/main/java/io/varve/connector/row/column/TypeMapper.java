package io.varve.connector.row.column;

import io.varve.connector.row.RowOptions;
import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.column.RecordNames.Member;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.connector.row.value.JsonText;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.TimeType;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;

/** Compiles one Connect schema into columns: their Avro types, and the writers of their values. */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
public final class TypeMapper {
    /** Names the items of a list that has shown none. A table takes their type from a later row. */
    public static final String UNKNOWN_TYPE = "io.varve.Unknown";

    /** The only field of a struct that has none, which Parquet does not allow. It is always NULL. */
    public static final Member PLACEHOLDER =
            new Member("__empty", RowColumn.nullable(org.apache.avro.Schema.create(Type.BOOLEAN)));

    /** The fields of a struct, before they are made a record: a row puts others beside them. */
    public record Fields(List<Member> members, StructWriter writer) {}

    private final RowOptions options;
    private final RecordNames names;
    private final Consumer<String> onCut;
    private final Deque<String> path = new ArrayDeque<>();
    private final Deque<Schema> openStructs = new ArrayDeque<>();
    private int depth;
    private int columns;

    /** @param onCut is given the column of each value that loses its nanoseconds */
    public TypeMapper(RowOptions options, RecordNames names, Consumer<String> onCut) {
        this.options = options;
        this.names = names;
        this.onCut = onCut;
    }

    public Fields fields(Schema struct) {
        List<Member> members = new ArrayList<>();
        List<Slot> slots = new ArrayList<>();
        openStructs.push(struct);
        for (Field field : struct.fields()) {
            Slot slot = field(field.name(), field.schema(), field.schema().isOptional());
            String aliases = ConnectValues.parameter(field.schema(), SchemaParameters.ALIASES);
            members.add(new Member(
                    field.name(),
                    slot.schema(),
                    aliases == null
                            ? List.of()
                            : Arrays.stream(aliases.split(","))
                                    .map(String::strip)
                                    .toList()));
            slots.add(slot);
        }
        openStructs.pop();
        return new Fields(
                options.types() == Types.CONFLUENT ? members : BranchNames.readable(struct, members),
                new StructWriter(struct, slots));
    }

    public Slot field(String name, Schema schema, boolean optional) {
        path.addLast(name);
        try {
            ConnectValues.wellFormed(name);
            return slot(schema, optional);
        } catch (RuntimeException e) {
            throw BadValueException.in(name, e);
        } finally {
            path.removeLast();
        }
    }

    private Slot slot(Schema schema, boolean optional) {
        if (++depth > RowLimits.MAX_DEPTH) {
            throw RowLimits.tooDeep();
        }
        if (++columns > RowLimits.MAX_COLUMNS) {
            throw RowLimits.tooWide();
        }
        RowColumn column = column(schema, optional);
        depth--;
        return new Slot(column, optional);
    }

    private RowColumn column(Schema schema, boolean optional) {
        if (optional && ConnectValues.parameter(schema, SchemaParameters.ONLY_NULL) != null) {
            return new RowColumn(org.apache.avro.Schema.create(Type.NULL), (value, out) -> {
                throw new BadValueException(
                        "it has a value, and its Avro type is null. Give the field another schema.");
            });
        }
        String column = String.join(".", path);
        Consumer<String> cuts = onCut;
        RowColumn logical = TimeColumns.of(schema, options, () -> cuts.accept(column));
        if (logical == null) {
            logical = DecimalColumns.of(schema, options.types());
        }
        if (logical != null) {
            return logical;
        }
        return switch (schema.type()) {
            case ARRAY -> array(schema);
            case MAP -> map(schema);
            case STRUCT -> isOpen(schema) ? recursion(schema) : struct(schema, optional);
            default -> PlainColumns.of(schema, options, names);
        };
    }

    private RowColumn array(Schema schema) {
        if (UNKNOWN_TYPE.equals(schema.valueSchema().name())) {
            org.apache.avro.Schema nulls = org.apache.avro.Schema.createArray(org.apache.avro.Schema.create(Type.NULL));
            return new RowColumn(nulls, (value, out) -> {
                if (!((Collection<?>) value).isEmpty()) {
                    out.writeLong(((Collection<?>) value).size());
                }
                out.writeLong(0);
            });
        }
        Slot items = slot(schema.valueSchema(), schema.valueSchema().isOptional());
        return new RowColumn(
                org.apache.avro.Schema.createArray(items.schema()),
                (value, out) -> {
                    Collection<?> list = (Collection<?>) value;
                    if (!list.isEmpty()) {
                        out.writeLong(list.size());
                        for (Object item : list) {
                            items.write(item, out);
                        }
                    }
                    out.writeLong(0);
                },
                source -> Copiers.array(source, items));
    }

    /** Avro's maps have text keys. Others become a list of entries, whose bytes are laid out alike. */
    private RowColumn map(Schema schema) {
        Schema key = schema.keySchema();
        boolean textKeys = key.type() == Schema.Type.STRING
                && (options.types() == Types.CONFLUENT
                        ? !key.isOptional() || options.optionalMapKeys() || options.format() == FileFormat.JSON
                        : TimeType.of(key) == null);
        Slot keys = textKeys ? slot(Schema.STRING_SCHEMA, false) : field("key", key, key.isOptional());
        Slot values = field("value", schema.valueSchema(), schema.valueSchema().isOptional());
        org.apache.avro.Schema avro = textKeys
                ? org.apache.avro.Schema.createMap(values.schema())
                : org.apache.avro.Schema.createArray(RecordNames.record(
                        names.typeName("io.confluent.connect.avro.MapEntry"),
                        List.of(new Member("key", keys.schema()), new Member("value", values.schema()))));
        // Confluent's Parquet files keep such a map as a list.
        if (!textKeys
                && (options.types() == Types.CONFLUENT ? options.format() == FileFormat.JSON : !key.isOptional())) {
            avro.addProp("logicalType", Columns.MAP);
        }
        return new RowColumn(avro, (value, out) -> {
            Map<?, ?> map = (Map<?, ?>) value;
            if (!map.isEmpty()) {
                out.writeLong(map.size());
                for (Map.Entry<?, ?> entry : map.entrySet()) {
                    keys.write(entry.getKey(), out);
                    values.write(entry.getValue(), out);
                }
            }
            out.writeLong(0);
        });
    }

    /** Converters close a cycle with a wrapper or a builder, so a struct is known again by its name and fields. */
    @SuppressWarnings("ReferenceEquality")
    private boolean isOpen(Schema struct) {
        for (Schema open : openStructs) {
            boolean sameName = struct.name() != null
                    && !Conventions.isUnion(struct)
                    && struct.name().equals(open.name());
            if (open == struct || (sameName && fieldNames(open).equals(fieldNames(struct)))) {
                return true;
            }
        }
        return false;
    }

    private static List<String> fieldNames(Schema struct) {
        return struct.fields().stream().map(Field::name).toList();
    }

    /** No column can hold itself, so a struct within one of its own type is JSON text. */
    private RowColumn recursion(Schema schema) {
        int level = depth;
        JsonText json = new JsonText();
        return new RowColumn(
                org.apache.avro.Schema.create(Type.STRING), (value, out) -> json.write(schema, value, level, out));
    }

    private RowColumn struct(Schema schema, boolean optional) {
        String name = names.typeName(typeName(schema));
        Fields fields = fields(schema);
        List<Member> members = new ArrayList<>(fields.members());
        if (members.isEmpty() && !isInferred(schema)) {
            return new RowColumn(RecordNames.record(name, List.of(PLACEHOLDER)), (value, out) -> out.writeLong(0));
        }
        if (Conventions.isUnion(schema) && options.types() == Types.CONFLUENT && options.format() != FileFormat.JSON) {
            if (options.format() == FileFormat.AVRO) {
                return union(fields.writer().slots(), optional);
            }
            for (int i = 0; i < members.size(); i++) {
                members.set(i, new Member("member" + i, members.get(i).schema()));
            }
        }
        StructWriter writer = fields.writer();
        return new RowColumn(
                RecordNames.record(name, members), (value, out) -> writer.write((Struct) value, out), writer::copier);
    }

    /** Such a struct has no fields only if the table has the struct already, so it needs no placeholder. */
    public static boolean isInferred(Schema struct) {
        return ConnectValues.parameter(struct, Columns.INFERRED) != null;
    }

    public static String typeName(Schema struct) {
        return struct.name() == null ? Conventions.UNNAMED : struct.name();
    }

    private static RowColumn union(List<Slot> branches, boolean optional) {
        return new RowColumn(
                org.apache.avro.Schema.createUnion(
                        branches.stream().map(slot -> slot.column().schema()).toList()),
                (value, out) -> {
                    Struct struct = (Struct) value;
                    for (Field field : struct.schema().fields()) {
                        Object branch = struct.getWithoutDefault(field.name());
                        if (branch != null) {
                            out.writeLong(optional ? field.index() + 1 : field.index());
                            branches.get(field.index()).column().writer().write(branch, out);
                            return;
                        }
                    }
                    if (!optional) {
                        throw new BadValueException("no branch of the union has a value. Make the union optional.");
                    }
                    out.writeLong(0);
                });
    }
}

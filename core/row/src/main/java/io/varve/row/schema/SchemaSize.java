package io.varve.row.schema;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.row.schema.DraftType.Column;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** How large a schema is, and how large one may be so that the log and file footers that hold it can be read back. */
public final class SchemaSize {
    /** Delta's statistics have column names as JSON keys, and Jackson reads none of over 50,000 characters. */
    public static final int MAX_NAME_LENGTH = 16_384;

    /** The size is an estimate, so this stays well under the 8,000,000 characters that a log takes. */
    static final int MAX_BYTES = 4 << 20;

    /** About what the JSON around a column's name and type takes. */
    private static final int COLUMN_BYTES = 100;

    private static final int ESCAPE_BYTES = 5;
    private static final int QUOTED_LENGTH = 40;

    private final Set<ColumnList> seen = new HashSet<>();
    private String longestNewName = "";

    private SchemaSize() {}

    /** The number of fields in a schema, nested ones included. */
    public static int fields(Schema schema) {
        return fields(schema, Collections.newSetFromMap(new IdentityHashMap<>()));
    }

    private static int fields(Schema type, Set<Schema> records) {
        List<Schema> inner = switch (type.getType()) {
            case RECORD ->
                records.add(type)
                        ? type.getFields().stream().map(Schema.Field::schema).toList()
                        : List.of();
            case ARRAY, MAP -> List.of(SchemaDraft.item(type));
            case UNION -> type.getTypes();
            default -> List.of();
        };
        int count = type.getType() == Schema.Type.RECORD ? inner.size() : 0;
        for (Schema each : inner) {
            count += fields(each, records);
        }
        return count;
    }

    /** About the length of the schema's JSON, with each column under its whole path, as a Parquet footer has it. */
    static long bytes(@Nullable DraftType table) {
        return table == null ? 0 : new SchemaSize().bytes(table, 0);
    }

    /** Throws if the table is past a limit, now that it has the new columns in {@code changed}. */
    static void check(long tableBytes, DraftType changed) {
        SchemaSize size = new SchemaSize();
        size.bytes(changed, 0);
        String name = size.longestNewName;
        if (name.length() > MAX_NAME_LENGTH) {
            throw new SchemaConflictException("The name of column '" + name.substring(0, QUOTED_LENGTH) + "...' has "
                    + name.length() + " characters, and the limit is " + MAX_NAME_LENGTH
                    + ". If field names are data, send them in a map.");
        }
        if (tableBytes > MAX_BYTES) {
            throw new SchemaConflictException("The record would take the table's schema past its limit of "
                    + (MAX_BYTES >> 20) + " MiB. Use fewer or shorter names for fields and enum symbols. If field names"
                    + " are data, send them in a map.");
        }
    }

    private long bytes(DraftType shape, long pathBytes) {
        long bytes = 2L * shape.firstName.length() + propertyBytes(shape.model);
        for (DraftType inner : shape.inner) {
            bytes += bytes(inner, pathBytes);
        }
        if (seen.add(shape.columns)) {
            for (Column column : shape.columns.all) {
                String name = column.names.name();
                if (!column.shape.stored && name.length() > longestNewName.length()) {
                    longestNewName = name;
                }
                long path = pathBytes + name.getBytes(UTF_8).length;
                bytes += COLUMN_BYTES + path + (name.equals(column.avroName) ? 0 : column.avroName.length());
                bytes += ESCAPE_BYTES
                        * name.chars().filter(Character::isISOControl).count();
                bytes += name.equals(column.names.source()) ? 0 : name.length();
                bytes += textBytes(column.names.aliases()) + bytes(column.shape, path);
            }
        }
        return bytes;
    }

    private static long propertyBytes(Schema type) {
        long bytes = type.hasProps() ? type.getObjectProps().toString().length() : 0;
        return type.getType() == Schema.Type.ENUM ? bytes + textBytes(type.getEnumSymbols()) : bytes;
    }

    private static long textBytes(List<String> names) {
        return names.stream().mapToLong(name -> name.length() + 3L).sum();
    }
}

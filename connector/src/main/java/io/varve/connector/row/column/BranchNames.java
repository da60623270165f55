package io.varve.connector.row.column;

import io.varve.connector.row.column.RecordNames.Member;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;

/**
 * Names the branches of a JSON Schema {@code oneOf}, which Confluent's converter only numbers. The converter's name
 * becomes an alias, so a table that already has a column of that name goes on using it.
 */
final class BranchNames {
    private static final String ONE_OF = "io.confluent.connect.json.OneOf";
    private static final Pattern NUMBERED =
            Pattern.compile("(" + Pattern.quote(ONE_OF + ".field.") + "|connect_union_field_)[0-9]+");

    private BranchNames() {}

    /** The members of a struct, one for each field, under readable names if the struct is such a union. */
    static List<Member> readable(Schema struct, List<Member> members) {
        if (!struct.fields().stream()
                .allMatch(field -> NUMBERED.matcher(field.name()).matches())) {
            return members;
        }
        Set<String> taken = new HashSet<>();
        List<Member> named = new ArrayList<>();
        for (Field field : struct.fields()) {
            String wanted = name(field.schema());
            String name = wanted;
            for (int count = 2; !taken.add(name.toLowerCase(Locale.ROOT)); count++) {
                name = wanted + "_" + count;
            }
            named.add(new Member(name, members.get(field.index()).schema(), List.of(field.name())));
        }
        return named;
    }

    /** The branch's title or logical type, without its package; otherwise what JSON Schema calls its type. */
    private static String name(Schema branch) {
        String title = branch.name() == null ? "" : branch.name();
        String own = title.substring(title.lastIndexOf('.') + 1).strip().replaceAll("[^\\p{L}\\p{N}]+", "_");
        if (!own.isEmpty()) {
            return own;
        }
        return switch (branch.type()) {
            case INT8, INT16, INT32, INT64 -> "integer";
            case FLOAT32, FLOAT64 -> "number";
            case STRUCT, MAP -> "object";
            default -> branch.type().getName();
        };
    }
}

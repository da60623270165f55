package io.varve.catalog;

import io.varve.formats.FileFormat;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Field;
import io.varve.row.type.ColumnType.Leaf;
import io.varve.row.type.ColumnType.ListOf;
import io.varve.row.type.ColumnType.MapOf;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Struct;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.SparkSchemaJson;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** How each engine spells names, text and the types of {@link StoredTypes}. */
final class TypeNames {
    private TypeNames() {}

    /**
     * For Hive, Athena and their catalogs.
     *
     * @param quote applied to the legal names of a struct's fields
     */
    static String hive(ColumnType type, FileFormat format, UnaryOperator<String> quote) {
        if (type instanceof ListOf list) {
            return "array<" + hive(list.element().type(), format, quote) + ">";
        } else if (type instanceof MapOf map) {
            return "map<" + hive(map.key().type(), format, quote) + ","
                    + hive(map.value().type(), format, quote) + ">";
        } else if (type instanceof Struct struct) {
            LegalNames names = new LegalNames();
            return "struct<"
                    + join(struct, ",", c -> quote.apply(names.word(c.name())) + ":" + hive(c.type(), format, quote))
                    + ">";
        }
        // The JSON readers of Hive and Trino do not take ISO timestamps.
        return type instanceof Timestamp ? (format == FileFormat.JSON ? "string" : "timestamp") : plain(type);
    }

    static String spark(ColumnType type) {
        if (type instanceof ListOf list) {
            return "array<" + spark(list.element().type()) + ">";
        } else if (type instanceof MapOf map) {
            return "map<" + spark(map.key().type()) + ", " + spark(map.value().type()) + ">";
        } else if (type instanceof Struct struct) {
            return "struct<" + join(struct, ", ", c -> backticks(c.name()) + ": " + spark(c.type())) + ">";
        }
        return plain(type);
    }

    static String trino(ColumnType type, FileFormat format) {
        if (type instanceof ListOf list) {
            return "array(" + trino(list.element().type(), format) + ")";
        } else if (type instanceof MapOf map) {
            return "map(" + trino(map.key().type(), format) + ", "
                    + trino(map.value().type(), format) + ")";
        } else if (type instanceof Struct struct) {
            LegalNames names = new LegalNames();
            return "row(" + join(struct, ", ", c -> quoted(names.word(c.name())) + " " + trino(c.type(), format)) + ")";
        } else if (type instanceof Timestamp) {
            return format == FileFormat.JSON ? "varchar" : "timestamp(3)";
        } else if (type == Primitive.STRING) {
            return "varchar";
        }
        return type == Primitive.BINARY ? "varbinary" : type == Primitive.FLOAT ? "real" : plain(type);
    }

    static String duckDb(ColumnType type) {
        if (type instanceof ListOf list) {
            return duckDb(list.element().type()) + "[]";
        } else if (type instanceof MapOf map) {
            return "map(" + duckDb(map.key().type()) + ", " + duckDb(map.value().type()) + ")";
        } else if (type instanceof Struct struct) {
            return "struct(" + join(struct, ", ", c -> quoted(c.name()) + " " + duckDb(c.type())) + ")";
        }
        if (type instanceof Timestamp timestamp) {
            return timestamp.utc() ? "timestamptz" : "timestamp";
        }
        return plain(type);
    }

    /** A name for Spark, Hive or Athena. */
    static String backticks(String name) {
        return "`" + name.replace("`", "``") + "`";
    }

    /** A name in standard SQL. */
    static String quoted(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }

    /** Text for Spark, Hive or Athena, which would also put their variables in the place of a {@code ${name}}. */
    static String hiveText(String text) {
        return "'" + text.replace("\\", "\\\\").replace("'", "\\'").replace("${", "$\\{") + "'";
    }

    /** Text in standard SQL. */
    static String text(String text) {
        return "'" + text.replace("'", "''") + "'";
    }

    private static String plain(ColumnType type) {
        String name = SparkSchemaJson.name((Leaf) type);
        return switch (name) {
            case "byte" -> "tinyint";
            case "short" -> "smallint";
            case "integer" -> "int";
            case "long" -> "bigint";
            default -> name;
        };
    }

    private static String join(Struct struct, String separator, Function<Field, String> spelling) {
        return struct.fields().stream().map(spelling).collect(Collectors.joining(separator));
    }
}

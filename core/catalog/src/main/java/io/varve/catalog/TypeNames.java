package io.varve.catalog;

import io.varve.catalog.ColumnType.Column;
import io.varve.catalog.ColumnType.ListOf;
import io.varve.catalog.ColumnType.MapOf;
import io.varve.catalog.ColumnType.Simple;
import io.varve.catalog.ColumnType.Struct;
import io.varve.formats.FileFormat;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** How each engine spells types, names and text. */
final class TypeNames {
    private TypeNames() {}

    /**
     * For Hive, Athena and their catalogs.
     *
     * @param quote applied to the legal names of a struct's fields
     */
    static String hive(ColumnType type, FileFormat format, UnaryOperator<String> quote) {
        if (type instanceof ListOf list) {
            return "array<" + hive(list.item(), format, quote) + ">";
        } else if (type instanceof MapOf map) {
            return "map<" + hive(map.key(), format, quote) + "," + hive(map.value(), format, quote) + ">";
        } else if (type instanceof Struct struct) {
            LegalNames names = new LegalNames();
            return "struct<"
                    + join(struct, ",", c -> quote.apply(names.word(c.name())) + ":" + hive(c.type(), format, quote))
                    + ">";
        }
        return isTime(type) ? (format == FileFormat.JSON ? "string" : "timestamp") : plain(type);
    }

    static String spark(ColumnType type) {
        if (type instanceof ListOf list) {
            return "array<" + spark(list.item()) + ">";
        } else if (type instanceof MapOf map) {
            return "map<" + spark(map.key()) + ", " + spark(map.value()) + ">";
        } else if (type instanceof Struct struct) {
            return "struct<" + join(struct, ", ", c -> backticks(c.name()) + ": " + spark(c.type())) + ">";
        }
        return plain(type);
    }

    static String trino(ColumnType type, FileFormat format) {
        if (type instanceof ListOf list) {
            return "array(" + trino(list.item(), format) + ")";
        } else if (type instanceof MapOf map) {
            return "map(" + trino(map.key(), format) + ", " + trino(map.value(), format) + ")";
        } else if (type instanceof Struct struct) {
            LegalNames names = new LegalNames();
            return "row(" + join(struct, ", ", c -> quoted(names.word(c.name())) + " " + trino(c.type(), format)) + ")";
        } else if (type == Simple.STRING || (isTime(type) && format == FileFormat.JSON)) {
            return "varchar";
        } else if (isTime(type)) {
            return "timestamp(3)";
        }
        return type == Simple.BINARY ? "varbinary" : type == Simple.FLOAT ? "real" : plain(type);
    }

    static String duckDb(ColumnType type) {
        if (type instanceof ListOf list) {
            return duckDb(list.item()) + "[]";
        } else if (type instanceof MapOf map) {
            return "map(" + duckDb(map.key()) + ", " + duckDb(map.value()) + ")";
        } else if (type instanceof Struct struct) {
            return "struct(" + join(struct, ", ", c -> quoted(c.name()) + " " + duckDb(c.type())) + ")";
        }
        return type == Simple.TIMESTAMP ? "timestamptz" : type == Simple.TIMESTAMP_NTZ ? "timestamp" : plain(type);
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

    /** The JSON readers of Hive and Trino do not take ISO timestamps. */
    private static boolean isTime(ColumnType type) {
        return type == Simple.TIMESTAMP || type == Simple.TIMESTAMP_NTZ;
    }

    private static String plain(ColumnType type) {
        return type.toString().toLowerCase(Locale.ROOT);
    }

    private static String join(Struct struct, String separator, Function<Column, String> spelling) {
        return struct.columns().stream().map(spelling).collect(Collectors.joining(separator));
    }
}

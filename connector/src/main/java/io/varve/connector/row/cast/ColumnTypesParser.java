package io.varve.connector.row.cast;

import io.varve.cdc.ChangeColumns;
import io.varve.common.ExpressionParser;
import io.varve.common.Spelling;
import io.varve.connector.row.value.TimeType.Kind;
import io.varve.row.Columns;
import io.varve.row.type.ColumnType;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the text of {@code column.types}: entries of {@code PATH:TYPE}, with commas between them. */
final class ColumnTypesParser extends ExpressionParser {
    private static final List<String> TYPES = List.of(
            "string",
            "json",
            "boolean",
            "tinyint",
            "smallint",
            "int",
            "long",
            "float",
            "double",
            "decimal",
            "date",
            "timestamp",
            "timestamp_ntz",
            "bytes",
            "array",
            "map");
    private static final int MAX_DEPTH = 32;
    private static final Pattern SPACE = Pattern.compile("[\\s\\h\\uFEFF]*+");
    private static final Pattern WORD = Pattern.compile("[^\\s\\h,.:=()<>`'\"]++");
    private static final Pattern QUOTED = Pattern.compile("([`'\"])((?:(?!\\1).|\\1\\1)*+)\\1");

    ColumnTypesParser(String text) {
        super(text, SPACE);
    }

    ColumnTypes entries() {
        ColumnTypes types = new ColumnTypes();
        while (!atEnd()) {
            List<String> path = path();
            if (!take(':')) {
                throw fault("expected a colon and a type, as in price:double; put a name with spaces or punctuation in"
                        + " `backticks`");
            }
            if (!types.add(path, type(0))) {
                throw fault("this column, or one around it or inside it, already has a type");
            }
            if (!atEnd() && !take(',')) {
                throw fault("expected a comma");
            }
        }
        return types;
    }

    private List<String> path() {
        List<String> path = new ArrayList<>();
        do {
            Matcher quoted = take(QUOTED);
            path.add(
                    quoted == null
                            ? word("a column's name")
                            : quoted.group(2).replace(quoted.group(1).repeat(2), quoted.group(1)));
        } while (take('.'));
        String column = path.get(0).toLowerCase(Locale.ROOT);
        boolean oldKeyField = column.equals(ChangeColumns.OLD_KEY) && path.size() > 1;
        if ((ChangeColumns.isAdded(column) && !oldKeyField) || column.equals(Columns.RESCUED)) {
            throw fault("Varve adds this column itself, and its type is fixed");
        }
        if (path.size() > MAX_DEPTH) {
            throw fault("a path has at most " + MAX_DEPTH + " names");
        }
        return path;
    }

    private Cast type(int depth) {
        String name = word("a type").toLowerCase(Locale.ROOT);
        if (name.equals("array") || name.equals("list") || name.equals("map")) {
            return container(name.equals("map"), depth);
        }
        List<String> options = new ArrayList<>();
        if (take('(')) {
            do {
                options.add(word("an option").toLowerCase(Locale.ROOT));
            } while (take(','));
            expect(')');
        }
        Cast cast = scalar(name, options);
        if (!options.isEmpty()) {
            throw fault(name + " has no option '" + options.get(0) + "'" + hint(name));
        }
        return cast;
    }

    /** Removes from {@code options} those that it has used. */
    private Cast scalar(String name, List<String> options) {
        return switch (name) {
            case "string", "text", "varchar" -> PlainCasts.STRING;
            case "json" -> PlainCasts.JSON;
            case "boolean", "bool" -> PlainCasts.BOOLEAN;
            case "bytes", "binary" -> PlainCasts.BYTES;
            case "tinyint", "int8" -> NumberCasts.TINYINT;
            case "smallint", "int16" -> NumberCasts.SMALLINT;
            case "int", "integer", "int32" -> NumberCasts.INT;
            case "long", "bigint", "int64" -> NumberCasts.LONG;
            case "float", "float32" -> NumberCasts.floating(true, options.remove("round"));
            case "double", "float64" -> NumberCasts.floating(false, options.remove("round"));
            case "decimal", "numeric" -> decimal(options);
            case "date" -> time(Kind.DATE, options);
            case "timestamp", "timestamptz" -> time(Kind.INSTANT, options);
            case "timestamp_ntz" -> time(Kind.LOCAL, options);
            default ->
                throw fault("there is no type '" + name + "'; "
                        + Spelling.nearest(name, TYPES)
                                .map(nearest -> "write " + nearest + ", or another of ")
                                .orElse("use one of ")
                        + String.join(", ", TYPES));
        };
    }

    private static String hint(String type) {
        if (type.startsWith("timestamp") || type.equals("date")) {
            return "; it takes one unit (days, seconds, millis, micros or nanos), and truncate";
        }
        return type.startsWith("float") || type.equals("double") ? "; it takes only round" : "";
    }

    private Cast container(boolean map, int depth) {
        if (depth >= MAX_DEPTH / 2 || !take('<')) {
            throw fault("write array<TYPE> or map<string,TYPE>, nested at most " + MAX_DEPTH / 2 + " deep");
        }
        if (map && !(type(depth + 1).equals(PlainCasts.STRING) && take(','))) {
            throw fault("a map's keys are text; write map<string,TYPE>");
        }
        Cast item = type(depth + 1);
        expect('>');
        return map ? PlainCasts.mapOf(item) : PlainCasts.arrayOf(item);
    }

    private Cast decimal(List<String> options) {
        boolean round = options.remove("round");
        int most = ColumnType.Decimal.MAX_SQL_PRECISION;
        if (options.isEmpty() || options.size() > 2 || !options.stream().allMatch(size -> size.matches("\\d{1,6}"))) {
            throw fault("decimal takes a precision and a scale, as in decimal(38,2)");
        }
        int precision = Integer.parseInt(options.remove(0));
        int scale = options.isEmpty() ? 0 : Integer.parseInt(options.remove(0));
        if (precision < 1 || precision > most || scale > precision) {
            throw fault("a decimal's precision must be from 1 to " + most
                    + ", and its scale no larger than that; use string for longer numbers");
        }
        return NumberCasts.decimal(precision, scale, round);
    }

    private static Cast time(Kind kind, List<String> options) {
        boolean truncate = options.remove("truncate");
        TimeUnit unit = switch (options.isEmpty() ? "" : options.get(0)) {
            case "days", "day" -> TimeUnit.DAYS;
            case "seconds", "second", "s" -> TimeUnit.SECONDS;
            case "millis", "milliseconds", "ms" -> TimeUnit.MILLISECONDS;
            case "micros", "microseconds", "us" -> TimeUnit.MICROSECONDS;
            case "nanos", "nanoseconds", "ns" -> TimeUnit.NANOSECONDS;
            default -> null;
        };
        if (unit != null) {
            options.remove(0);
        }
        return new TimeCast(kind, unit, truncate).cast();
    }

    private String word(String what) {
        Matcher word = take(WORD);
        if (word == null) {
            throw fault("expected " + what);
        }
        return word.group();
    }
}

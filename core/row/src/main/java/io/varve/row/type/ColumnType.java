package io.varve.row.type;

import io.varve.common.UserException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * What a column holds. A table stores its schema as Avro, with logical types and properties; this tree is what they
 * mean. Whether a value may be NULL belongs to its {@link Field}.
 */
public sealed interface ColumnType {

    /**
     * The type of a schema's values. A logical type that is unknown, or does not suit its Avro type, is ignored.
     *
     * @throws UserException if a record contains itself
     */
    static ColumnType of(Schema schema) {
        return new AvroSchemaReader().type(schema);
    }

    /** {@link #of} for a record. */
    static Struct ofRow(Schema record) {
        return (Struct) of(record);
    }

    /** This type with each type in it replaced, the innermost first. */
    default ColumnType transform(UnaryOperator<ColumnType> replacement) {
        return replacement.apply(this);
    }

    /**
     * This type less the fields that have only ever been NULL or an empty list; empty if nothing is left. An engine
     * cannot be told of those yet, since it could not change their type once they have one.
     */
    default Optional<ColumnType> withoutUntyped() {
        return this == Primitive.NULL ? Optional.empty() : Optional.of(this);
    }

    /** A type that holds no others. */
    sealed interface Leaf extends ColumnType {
        /** The name of its logical type in Avro, or else of its Avro type. */
        String avroName();
    }

    /** The types that take no parameter. */
    enum Primitive implements Leaf {
        /** The type of a column that has only ever been NULL. */
        NULL,
        BOOLEAN,
        INT8,
        INT16,
        INT32,
        INT64,
        FLOAT,
        DOUBLE,
        STRING,
        /** Text from a fixed set, which rows hold as its position. */
        ENUM,
        /** A UUID as text. One in 16 bytes is a {@link Fixed}. */
        UUID,
        BINARY,
        DATE;

        @Override
        public String avroName() {
            return switch (this) {
                case INT8, INT16, INT32 -> "int";
                case INT64 -> "long";
                case BINARY -> "bytes";
                default -> name().toLowerCase(Locale.ROOT);
            };
        }
    }

    /** What a time counts. */
    enum Unit {
        MILLIS,
        MICROS,
        NANOS;

        public long perSecond() {
            return switch (this) {
                case MILLIS -> 1_000;
                case MICROS -> 1_000_000;
                case NANOS -> 1_000_000_000;
            };
        }

        private String suffix() {
            return "-" + name().toLowerCase(Locale.ROOT);
        }
    }

    /** A fixed number of bytes. */
    record Fixed(int size, boolean uuid) implements Leaf {
        @Override
        public String avroName() {
            return uuid ? "uuid" : "fixed";
        }
    }

    /** An exact number. {@code fixedSize} is the number of bytes that rows hold it in, or 0 if that varies. */
    record Decimal(int precision, int scale, int fixedSize) implements Leaf {
        /** The most digits that Spark, Delta, Hive, Trino and Iceberg take. */
        public static final int MAX_SQL_PRECISION = 38;

        public boolean fitsSql() {
            return precision <= MAX_SQL_PRECISION;
        }

        @Override
        public String avroName() {
            return "decimal(" + precision + "," + scale + ")";
        }
    }

    /** A time of day. */
    record Time(Unit unit) implements Leaf {
        @Override
        public String avroName() {
            return "time" + unit.suffix();
        }
    }

    /** An instant if {@code utc}, and otherwise a date and time with no zone. */
    record Timestamp(Unit unit, boolean utc) implements Leaf {
        @Override
        public String avroName() {
            return (utc ? "timestamp" : "local-timestamp") + unit.suffix();
        }
    }

    /** A list. */
    record ListOf(Field element) implements ColumnType {
        @Override
        public ColumnType transform(UnaryOperator<ColumnType> replacement) {
            return replacement.apply(new ListOf(element.transform(replacement)));
        }

        @Override
        public Optional<ColumnType> withoutUntyped() {
            return element.withoutUntyped().map(ListOf::new);
        }
    }

    /** A map. With {@code pairs}, Avro holds it as a list of key and value records, so its keys need not be text. */
    record MapOf(Field key, Field value, boolean pairs) implements ColumnType {
        /** The list that Avro and JSON files show for a map of {@code pairs}. */
        public ListOf asList() {
            return new ListOf(Field.required("element", new Struct(List.of(key, value))));
        }

        @Override
        public ColumnType transform(UnaryOperator<ColumnType> replacement) {
            return replacement.apply(new MapOf(key.transform(replacement), value.transform(replacement), pairs));
        }

        @Override
        public Optional<ColumnType> withoutUntyped() {
            return key.withoutUntyped()
                    .flatMap(keys -> value.withoutUntyped().map(values -> new MapOf(keys, values, pairs)));
        }
    }

    /** A row, or a record within one. */
    record Struct(List<Field> fields) implements ColumnType {
        @Override
        public ColumnType transform(UnaryOperator<ColumnType> replacement) {
            return replacement.apply(new Struct(
                    fields.stream().map(field -> field.transform(replacement)).toList()));
        }

        @Override
        public Optional<ColumnType> withoutUntyped() {
            List<Field> typed = fields.stream()
                    .flatMap(field -> field.withoutUntyped().stream())
                    .toList();
            return typed.isEmpty() ? Optional.empty() : Optional.of(new Struct(typed));
        }
    }

    /** A value of any one of two or more types, none of which is NULL. */
    record Union(List<ColumnType> members) implements ColumnType {
        /** How Parquet files and Spark hold it: {@code member0}, {@code member1} and so on, of which one is set. */
        public Struct asStruct() {
            return new Struct(IntStream.range(0, members.size())
                    .mapToObj(i -> Field.optional(memberName(i), members.get(i)))
                    .toList());
        }

        public static String memberName(int index) {
            return "member" + index;
        }

        @Override
        public ColumnType transform(UnaryOperator<ColumnType> replacement) {
            return replacement.apply(new Union(members.stream()
                    .map(member -> member.transform(replacement))
                    .toList()));
        }

        /** Members are known by their position, so all of them stay as long as one has a type. */
        @Override
        public Optional<ColumnType> withoutUntyped() {
            if (members.stream().allMatch(member -> member.withoutUntyped().isEmpty())) {
                return Optional.empty();
            }
            return Optional.of(new Union(members.stream()
                    .map(member -> member.withoutUntyped().orElse(member))
                    .toList()));
        }
    }

    /**
     * A column, a struct's field, a list's element, or a map's key or value.
     *
     * @param name the real name, which Parquet and JSON files use
     * @param avroName the name in Avro files, which differs if Avro forbids the real one
     * @param id the field id, if the table has given it one
     */
    record Field(String name, String avroName, @Nullable Integer id, ColumnType type, boolean nullable) {
        public static Field optional(String name, ColumnType type) {
            return new Field(name, name, null, type, true);
        }

        public static Field required(String name, ColumnType type) {
            return new Field(name, name, null, type, false);
        }

        public Field withName(String other) {
            return new Field(other, avroName, id, type, nullable);
        }

        public Field withType(ColumnType other) {
            return new Field(name, avroName, id, other, nullable);
        }

        private Field transform(UnaryOperator<ColumnType> replacement) {
            return withType(type.transform(replacement));
        }

        private Optional<Field> withoutUntyped() {
            return type.withoutUntyped().map(this::withType);
        }
    }
}

package io.varve.row.binary;

import io.varve.row.AvroSchemas;
import io.varve.row.binary.Skipper.Kind;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Compiles Avro types into {@link Skipper}s. A record is compiled once, so types may be recursive. */
public final class Skippers {
    private final boolean checking;
    private final Function<Schema, @Nullable Skipper> leaves;
    private final IdentityHashMap<Schema, Skipper> records = new IdentityHashMap<>();

    /** Its skippers check no more than they need to find a value's end. */
    public Skippers() {
        this(false, type -> null);
    }

    private Skippers(boolean checking, Function<Schema, @Nullable Skipper> leaves) {
        this.checking = checking;
        this.leaves = leaves;
    }

    /**
     * Its skippers check all of a value, so that whatever passes can be decoded later, or copied into a file as it is.
     *
     * @param leaves gives a stricter skipper for an int or bytes type, or null
     */
    public static Skippers checking(Function<Schema, @Nullable Skipper> leaves) {
        return new Skippers(true, leaves);
    }

    public Skipper of(Schema type) {
        return of(type, Skipper.FILE_DEPTH);
    }

    /** For a type that lies so deep in a Kafka record's schema. */
    public Skipper of(Schema type, int depth) {
        boolean hasStricter = type.getType() == Schema.Type.INT || type.getType() == Schema.Type.BYTES;
        Skipper stricter = hasStricter ? leaves.apply(type) : null;
        if (stricter != null) {
            return stricter;
        }
        return switch (type.getType()) {
            case NULL -> fixed(0);
            case BOOLEAN -> quick(QuickCheck.BOOLEAN, checking ? new Skipper(Kind.BOOLEAN) : fixed(1));
            case INT ->
                quick(
                        QuickCheck.INT,
                        checking
                                ? Skipper.intWithin(Integer.MIN_VALUE, Integer.MAX_VALUE, "an int")
                                : new Skipper(Kind.LONG));
            case LONG -> quick(QuickCheck.LONG, new Skipper(Kind.LONG));
            case FLOAT -> fixed(Float.BYTES);
            case DOUBLE -> quick(QuickCheck.DOUBLE, fixed(Double.BYTES));
            case FIXED -> fixed(type.getFixedSize());
            case ENUM -> checking ? sized(Kind.ENUM, type.getEnumSymbols().size()) : new Skipper(Kind.LONG);
            case STRING ->
                checking
                        ? quick(QuickCheck.TEXT, new Skipper(Kind.TEXT))
                        : quick(QuickCheck.BYTES, new Skipper(Kind.BYTES));
            case BYTES -> quick(QuickCheck.BYTES, new Skipper(Kind.BYTES));
            case ARRAY -> items(List.of(type.getElementType()), depth);
            case MAP -> items(List.of(Schema.create(Schema.Type.STRING), type.getValueType()), depth);
            case UNION -> union(type, depth);
            case RECORD -> record(type, depth);
        };
    }

    private static Skipper quick(int step, Skipper skipper) {
        skipper.quickStep = step;
        return skipper;
    }

    private static Skipper sized(Kind kind, int size) {
        Skipper skipper = new Skipper(kind);
        skipper.least = size;
        return skipper;
    }

    private static Skipper fixed(int size) {
        Skipper skipper = sized(Kind.FIXED, size);
        skipper.takesNoBytes = size == 0;
        return skipper;
    }

    private Skipper items(List<Schema> parts, int depth) {
        Skipper items = new Skipper(checking ? Kind.CHECKED_ITEMS : Kind.ITEMS);
        items.parts = all(parts, AvroInput.deeper(depth));
        return items;
    }

    private Skipper union(Schema type, int depth) {
        Skipper union = new Skipper(Kind.UNION);
        union.parts = all(type.getTypes(), depth);
        int nullIndex = AvroSchemas.nullIndex(type);
        if (union.parts.length == 2 && nullIndex >= 0) {
            union.quickStep = QuickCheck.nullable(union.parts[1 - nullIndex].quickStep, nullIndex);
        }
        return union;
    }

    private Skipper record(Schema type, int depth) {
        Skipper record = records.get(type);
        if (record == null) {
            record = new Skipper(Kind.RECORD);
            records.put(type, record);
            record.fieldNames =
                    type.getFields().stream().map(Schema.Field::name).toArray(String[]::new);
            record.parts =
                    all(type.getFields().stream().map(Schema.Field::schema).toList(), AvroInput.deeper(depth));
            record.takesNoBytes = Arrays.stream(record.parts).allMatch(Skipper::takesNoBytes);
        }
        return record;
    }

    private Skipper[] all(List<Schema> types, int depth) {
        Skipper[] skippers = new Skipper[types.size()];
        for (int i = 0; i < skippers.length; i++) {
            skippers[i] = of(types.get(i), depth);
        }
        return skippers;
    }
}

package io.varve.spark.avro;

import io.varve.row.binary.AvroInput;
import java.util.HashMap;
import java.util.Map;
import org.apache.avro.Schema;

/** Steps over the values that the reader's schema has no place for. Unlike the reader's, their types may be recursive. */
final class Skippers {
    interface Skipper {
        void skip(AvroInput in, int depth);
    }

    /** The skipper of every type that takes no bytes. */
    private static final Skipper NOTHING = (in, depth) -> {};

    private final Map<String, Skipper> records = new HashMap<>();

    boolean takesNoBytes(Schema schema, int depth) {
        return of(schema, depth) == NOTHING;
    }

    Skipper of(Schema schema, int level) {
        return switch (schema.getType()) {
            case NULL -> NOTHING;
            case BOOLEAN -> (in, depth) -> in.readBoolean();
            case INT, LONG, ENUM -> (in, depth) -> in.skipLong();
            case FLOAT -> (in, depth) -> in.skip(Float.BYTES);
            case DOUBLE -> (in, depth) -> in.skip(Double.BYTES);
            case STRING, BYTES -> (in, depth) -> in.skip(in.readLength());
            case FIXED -> schema.getFixedSize() == 0 ? NOTHING : (in, depth) -> in.skip(schema.getFixedSize());
            case UNION -> {
                Skipper[] branches =
                        schema.getTypes().stream().map(type -> of(type, level)).toArray(Skipper[]::new);
                yield (in, depth) -> branches[in.readIndex(branches.length)].skip(in, depth);
            }
            case ARRAY -> items(of(schema.getElementType(), AvroInput.deeper(level)));
            case MAP -> {
                Skipper value = of(schema.getValueType(), AvroInput.deeper(level));
                yield items((in, depth) -> {
                    in.skip(in.readLength());
                    value.skip(in, depth);
                });
            }
            case RECORD -> record(schema, level);
        };
    }

    private static Skipper items(Skipper item) {
        return (in, outer) -> {
            int depth = AvroInput.deeper(outer);
            int seen = 0;
            for (int count = in.readBlock(item == NOTHING, 0); count > 0; count = in.readBlock(item == NOTHING, seen)) {
                for (int i = 0; i < count; i++) {
                    item.skip(in, depth);
                }
                seen += count;
            }
        };
    }

    private Skipper record(Schema schema, int level) {
        Skipper known = records.get(schema.getFullName());
        if (known != null) {
            return known;
        }
        Skipper[] fields = new Skipper[schema.getFields().size()];
        Skipper record = (in, outer) -> {
            int depth = AvroInput.deeper(outer);
            for (Skipper field : fields) {
                field.skip(in, depth);
            }
        };
        records.put(schema.getFullName(), record);
        boolean empty = true;
        for (Schema.Field field : schema.getFields()) {
            fields[field.pos()] = of(field.schema(), AvroInput.deeper(level));
            empty &= fields[field.pos()] == NOTHING;
        }
        Skipper result = empty ? NOTHING : record;
        records.put(schema.getFullName(), result);
        return result;
    }
}

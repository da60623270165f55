package io.varve.formats.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import io.varve.formats.JsonStyle;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.avro.Schema;

/** Turns a line that {@link JsonPrinter} wrote back into Avro binary. */
final class JsonScanner {
    private static final JsonFactory JSON = JsonFactory.builder()
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(Integer.MAX_VALUE)
                    .build())
            .build();

    /** Reads the value that starts at the parser's token, and stops on its last token. */
    private interface Step {
        void scan(JsonParser in, AvroOutput out) throws IOException;
    }

    private final JsonStyle style;
    private final IdentityHashMap<Schema, Step> records = new IdentityHashMap<>();
    private final Step root;
    private byte[] line = {};

    JsonScanner(JsonStyle style, Schema type) {
        this.style = style;
        this.root = of(type);
    }

    void scan(AvroOutput text, AvroOutput out) throws IOException {
        line = text.array();
        try (JsonParser in = JSON.createParser(line, 0, text.size())) {
            in.nextToken();
            root.scan(in, out);
            if (in.nextToken() != null) {
                throw new IOException("more than one value is on the line");
            }
        }
    }

    private Step of(Schema type) {
        if (Columns.marked(type, Columns.JSON)) {
            return this::verbatim;
        }
        return switch (type.getType()) {
            case NULL -> (in, out) -> expect(in, JsonToken.VALUE_NULL);
            case BOOLEAN -> (in, out) -> out.write(in.getBooleanValue() ? 1 : 0);
            case INT, LONG -> whole(type);
            case FLOAT -> (in, out) -> out.writeFloat(Float.parseFloat(in.getText()));
            case DOUBLE -> (in, out) -> out.writeDouble(Double.parseDouble(in.getText()));
            case STRING -> (in, out) -> out.writeBytes(text(in).getBytes(UTF_8));
            case ENUM -> (in, out) -> out.writeLong(type.getEnumOrdinal(text(in)));
            case BYTES, FIXED -> (in, out) -> binary(type, in, out);
            case UNION -> union(type);
            case ARRAY ->
                items(
                        JsonToken.START_ARRAY,
                        style != JsonStyle.READABLE && Columns.isMap(type)
                                ? pair(type.getElementType())
                                : of(type.getElementType()));
            case MAP -> {
                Step value = of(type.getValueType());
                yield items(JsonToken.START_OBJECT, (in, out) -> {
                    out.writeBytes(in.currentName().getBytes(UTF_8));
                    in.nextToken();
                    value.scan(in, out);
                });
            }
            case RECORD -> record(type);
        };
    }

    private static void expect(JsonParser in, JsonToken token) throws IOException {
        if (in.currentToken() != token) {
            throw misfit(in);
        }
    }

    private static IOException misfit(JsonParser in) {
        return new IOException(
                "the value at '" + in.getParsingContext().pathAsPointer() + "' is not of its column's type");
    }

    private static String text(JsonParser in) throws IOException {
        expect(in, JsonToken.VALUE_STRING);
        return in.getText();
    }

    private void verbatim(JsonParser in, AvroOutput out) throws IOException {
        int start = (int) in.currentTokenLocation().getByteOffset();
        in.skipChildren().finishToken();
        int end = in.currentToken().isNumeric()
                ? start + in.getTextLength()
                : (int) in.currentLocation().getByteOffset();
        out.writeBytes(line, start, end - start);
    }

    private static Step whole(Schema type) {
        IsoTimes times = IsoTimes.of(type);
        return (in, out) -> {
            if (times != null && in.currentToken() == JsonToken.VALUE_STRING) {
                out.writeLong(times.parse(in.getText()));
            } else {
                expect(in, JsonToken.VALUE_NUMBER_INT);
                out.writeLong(type.getType() == Schema.Type.INT ? in.getIntValue() : in.getLongValue());
            }
        };
    }

    private void binary(Schema type, JsonParser in, AvroOutput out) throws IOException {
        if (Decimals.is(type) && in.currentToken().isNumeric()) {
            Decimals.write(in.getDecimalValue().setScale(Decimals.scale(type)).unscaledValue(), type, out);
        } else if (style == JsonStyle.READABLE && JsonPrinter.isBinaryUuid(type)) {
            UUID uuid = UUID.fromString(text(in));
            out.writeLongLE(Long.reverseBytes(uuid.getMostSignificantBits()));
            out.writeLongLE(Long.reverseBytes(uuid.getLeastSignificantBits()));
        } else if (type.getType() == Schema.Type.BYTES) {
            out.writeBytes(in.getBinaryValue());
        } else if (in.getBinaryValue().length == type.getFixedSize()) {
            out.write(in.getBinaryValue());
        } else {
            throw misfit(in);
        }
    }

    /** JSON does not say which branch a value came from, so it goes to the one that suits its first token best. */
    @SuppressWarnings("EnumOrdinal") // The table is made from the same enum.
    private Step union(Schema type) {
        List<Schema> types = type.getTypes();
        Step[] steps = types.stream().map(this::of).toArray(Step[]::new);
        int[] branches = Arrays.stream(JsonToken.values())
                .mapToInt(token -> types.indexOf(types.stream()
                        .min(Comparator.comparingInt(branch -> rank(branch.getType(), token)))
                        .orElseThrow()))
                .toArray();
        return (in, out) -> {
            int branch = branches[in.currentToken().ordinal()];
            out.writeLong(branch);
            steps[branch].scan(in, out);
        };
    }

    private static int rank(Schema.Type type, JsonToken token) {
        List<Schema.Type> best = switch (token) {
            case VALUE_NULL -> List.of(Schema.Type.NULL);
            case VALUE_TRUE, VALUE_FALSE -> List.of(Schema.Type.BOOLEAN);
            case VALUE_NUMBER_INT ->
                List.of(
                        Schema.Type.LONG,
                        Schema.Type.INT,
                        Schema.Type.DOUBLE,
                        Schema.Type.FLOAT,
                        Schema.Type.BYTES,
                        Schema.Type.FIXED);
            case VALUE_NUMBER_FLOAT ->
                List.of(Schema.Type.DOUBLE, Schema.Type.FLOAT, Schema.Type.BYTES, Schema.Type.FIXED);
            case START_ARRAY -> List.of(Schema.Type.ARRAY);
            case START_OBJECT -> List.of(Schema.Type.RECORD, Schema.Type.MAP);
            default -> List.of(Schema.Type.STRING, Schema.Type.ENUM, Schema.Type.BYTES, Schema.Type.FIXED);
        };
        return best.contains(type) ? best.indexOf(type) : best.size() + (type == Schema.Type.NULL ? 1 : 0);
    }

    private static Step items(JsonToken start, Step item) {
        return (in, out) -> {
            expect(in, start);
            int block = out.startBlock();
            while (!in.nextToken().isStructEnd()) {
                block = out.countItem(block);
                item.scan(in, out);
            }
            out.endBlocks(block);
        };
    }

    private Step pair(Schema entry) {
        List<Step> parts =
                entry.getFields().stream().map(field -> of(field.schema())).toList();
        return (in, out) -> {
            expect(in, JsonToken.START_ARRAY);
            for (Step part : parts) {
                in.nextToken();
                part.scan(in, out);
            }
            in.nextToken();
            expect(in, JsonToken.END_ARRAY);
        };
    }

    private Step record(Schema type) {
        Step known = records.get(type);
        if (known != null) {
            return known;
        }
        List<Schema.Field> fields = type.getFields();
        Map<String, Integer> positions = new HashMap<>();
        fields.forEach(field -> positions.put(Columns.name(field), field.pos()));
        Step[] values = new Step[fields.size()];
        Step step = (in, out) -> {
            expect(in, JsonToken.START_OBJECT);
            int base = out.size();
            int[] starts = new int[values.length];
            int[] ends = new int[values.length];
            Arrays.fill(starts, -1);
            while (in.nextToken() == JsonToken.FIELD_NAME) {
                Integer position = positions.get(in.currentName());
                if (position == null) {
                    throw new IOException("the table has no column '" + in.currentName() + "'");
                }
                in.nextToken();
                starts[position] = out.size() - base;
                values[position].scan(in, out);
                ends[position] = out.size() - base;
            }
            arrange(fields, starts, ends, base, out);
        };
        records.put(type, step);
        Arrays.setAll(values, i -> of(fields.get(i).schema()));
        return step;
    }

    /** Puts the values that lie from {@code base} on into the order of their fields, and fills in NULLs. */
    private static void arrange(List<Schema.Field> fields, int[] starts, int[] ends, int base, AvroOutput out)
            throws IOException {
        byte[] values = Arrays.copyOfRange(out.array(), base, out.size());
        out.resize(base);
        for (Schema.Field field : fields) {
            int start = starts[field.pos()];
            if (start >= 0) {
                out.write(values, start, ends[field.pos()] - start);
            } else if (!field.schema().isNullable()) {
                throw new IOException("the required column '" + Columns.name(field) + "' is missing");
            } else if (field.schema().isUnion()) {
                out.writeLong(field.schema().getIndexNamed("null"));
            }
        }
    }
}

package io.varve.formats.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberOutput;
import io.varve.formats.JsonStyle;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.Projection.Step;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Base64;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.UUID;
import org.apache.avro.Schema;

/** Compiles steps from Avro binary to one line of JSON. Text stays UTF-8 throughout. */
final class JsonPrinter {
    private static final byte[] NULL = "null".getBytes(UTF_8);
    private static final byte[] TRUE = "true".getBytes(UTF_8);
    private static final byte[] FALSE = "false".getBytes(UTF_8);
    private static final int LONGEST_NUMBER = 20;

    private final JsonStyle style;
    private final IdentityHashMap<Schema, Step> records = new IdentityHashMap<>();

    JsonPrinter(JsonStyle style) {
        this.style = style;
    }

    Step of(Schema type) {
        return switch (type.getType()) {
            case NULL -> (in, out) -> out.write(NULL);
            case BOOLEAN -> (in, out) -> out.write(in.readByte() == 0 ? FALSE : TRUE);
            case INT, LONG -> whole(type);
            case FLOAT -> (in, out) -> fraction(NumberOutput.toString(in.readFloat(), true), out);
            case DOUBLE -> (in, out) -> fraction(NumberOutput.toString(in.readDouble(), true), out);
            case STRING -> Columns.marked(type, Columns.JSON) ? JsonPrinter::embed : JsonPrinter::string;
            case BYTES, FIXED -> Columns.marked(type, Columns.JSON) ? JsonPrinter::embed : binary(type);
            case ENUM -> {
                byte[][] symbols =
                        type.getEnumSymbols().stream().map(JsonPrinter::quoted).toArray(byte[][]::new);
                yield (in, out) -> out.write(symbols[in.readIndex()]);
            }
            case UNION -> {
                Step[] branches = type.getTypes().stream().map(this::of).toArray(Step[]::new);
                yield (in, out) -> branches[in.readIndex()].apply(in, out);
            }
            case ARRAY -> items('[', isPairs(type) ? pair(type.getElementType()) : of(type.getElementType()), ']');
            case MAP -> items('{', joined(JsonPrinter::string, ':', of(type.getValueType())), '}');
            case RECORD -> record(type);
        };
    }

    private boolean isPairs(Schema array) {
        return style != JsonStyle.READABLE && Columns.isMap(array);
    }

    private Step whole(Schema type) {
        IsoTimes times = style == JsonStyle.READABLE ? IsoTimes.of(type) : null;
        return (in, out) -> {
            long value = in.readLong();
            String text = times == null ? null : times.print(value);
            if (text == null) {
                out.resize(NumberOutput.outputLong(value, out.reserve(LONGEST_NUMBER), out.size()));
            } else {
                plainString(text.getBytes(UTF_8), out);
            }
        };
    }

    /** JSON has no number for NaN or the infinities, so they are quoted. */
    private static void fraction(String number, AvroOutput out) {
        if (Character.isDigit(number.charAt(number.length() - 1))) {
            out.write(number.getBytes(UTF_8));
        } else {
            plainString(number.getBytes(UTF_8), out);
        }
    }

    private Step binary(Schema type) {
        if (Decimals.is(type) && style != JsonStyle.CONFLUENT) {
            int scale = Decimals.scale(type);
            return (in, out) -> {
                int start = in.skipBytes(type);
                BigDecimal value = new BigDecimal(Decimals.unscaled(in.bytes(), start, in.position()), scale);
                out.write(value.toPlainString().getBytes(UTF_8));
            };
        }
        if (style == JsonStyle.READABLE && isBinaryUuid(type)) {
            return (in, out) -> {
                UUID uuid = new UUID(Long.reverseBytes(in.readLongLE()), Long.reverseBytes(in.readLongLE()));
                plainString(uuid.toString().getBytes(UTF_8), out);
            };
        }
        return (in, out) -> {
            int start = in.skipBytes(type);
            plainString(Base64.getEncoder().encode(Arrays.copyOfRange(in.bytes(), start, in.position())), out);
        };
    }

    static boolean isBinaryUuid(Schema type) {
        return type.getType() == Schema.Type.FIXED
                && type.getFixedSize() == 16
                && Columns.logicalType(type).equals("uuid");
    }

    /** Valid JSON has line breaks only between its tokens, where a space means the same. */
    private static void embed(AvroInput in, AvroOutput out) {
        int length = (int) in.readLong();
        int start = out.size();
        out.write(in.bytes(), in.skip(length), length);
        byte[] text = out.array();
        for (int i = start; i < start + length; i++) {
            if (text[i] == '\n' || text[i] == '\r') {
                text[i] = ' ';
            }
        }
    }

    private static void string(AvroInput in, AvroOutput out) {
        int start = in.skip(in.readLong());
        escape(in.bytes(), start, in.position(), out);
    }

    private static void escape(byte[] text, int start, int end, AvroOutput out) {
        out.write('"');
        int clean = start;
        for (int i = start; i < end; i++) {
            byte b = text[i];
            if (b == '"' || b == '\\' || (b >= 0 && b < ' ')) {
                out.write(text, clean, i - clean);
                clean = i + 1;
                out.write('\\');
                int known = "\"\\\n\r\t".indexOf(b);
                if (known >= 0) {
                    out.write("\"\\nrt".charAt(known));
                } else {
                    out.write(((b < 16 ? "u000" : "u00") + Integer.toHexString(b)).getBytes(UTF_8));
                }
            }
        }
        out.write(text, clean, end - clean);
        out.write('"');
    }

    private static void plainString(byte[] text, AvroOutput out) {
        out.write('"');
        out.write(text);
        out.write('"');
    }

    private static byte[] quoted(String text) {
        AvroOutput out = new AvroOutput();
        byte[] utf8 = text.getBytes(UTF_8);
        escape(utf8, 0, utf8.length, out);
        return out.toArray();
    }

    private static Step items(char open, Step item, char close) {
        return (in, out) -> {
            out.write(open);
            int empty = out.size();
            for (long count = in.readBlockCount(); count != 0; count = in.readBlockCount()) {
                for (long i = 0; i < count; i++) {
                    if (out.size() > empty) {
                        out.write(',');
                    }
                    item.apply(in, out);
                }
            }
            out.write(close);
        };
    }

    private Step pair(Schema entry) {
        Step both = joined(
                of(entry.getFields().get(0).schema()),
                ',',
                of(entry.getFields().get(1).schema()));
        return (in, out) -> {
            out.write('[');
            both.apply(in, out);
            out.write(']');
        };
    }

    private static Step joined(Step first, char between, Step second) {
        return (in, out) -> {
            first.apply(in, out);
            out.write(between);
            second.apply(in, out);
        };
    }

    private Step record(Schema type) {
        Step known = records.get(type);
        if (known != null) {
            return known;
        }
        List<Schema.Field> fields = type.getFields();
        byte[][] names = fields.stream().map(f -> quoted(Columns.name(f))).toArray(byte[][]::new);
        Step[] values = new Step[names.length];
        Step step = (in, out) -> {
            out.write('{');
            for (int i = 0; i < names.length; i++) {
                if (i > 0) {
                    out.write(',');
                }
                out.write(names[i]);
                out.write(':');
                values[i].apply(in, out);
            }
            out.write('}');
        };
        records.put(type, step);
        Arrays.setAll(values, i -> of(fields.get(i).schema()));
        return step;
    }
}

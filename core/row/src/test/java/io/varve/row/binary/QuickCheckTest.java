package io.varve.row.binary;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuickCheckTest {
    private static final int TRIES = 20_000;
    private static final List<String> SHAPES = List.of("'%s'", "['null','%s']", "['%s','null']");

    @ParameterizedTest
    @ValueSource(strings = {"string", "long", "int", "double", "boolean", "bytes"})
    void whatItIsSureOfPassesTheWholeCheckAndEndsThere(String type) {
        for (String shape : SHAPES) {
            Schema schema = new Schema.Parser().parse(shape.formatted(type).replace('\'', '"'));
            Skipper skipper = checking(schema);
            Random random = new Random(1);
            int sure = 0;
            for (int i = 0; i < TRIES; i++) {
                byte[] bytes = bytes(random);
                int start = random.nextInt(bytes.length + 1);
                int end = QuickCheck.end(skipper.quickStep(), bytes, start);
                if (end != QuickCheck.UNSURE) {
                    AvroInput in = new AvroInput(bytes, start);
                    skipper.skip(in, 0);
                    assertThat(end)
                            .as(() -> shape + " at " + start + " of "
                                    + HexFormat.of().formatHex(bytes))
                            .isEqualTo(in.position());
                    sure++;
                }
            }
            assertThat(sure).isBetween(TRIES / 100, TRIES - TRIES / 100);
        }
    }

    @Test
    void fieldsThatMatchAPatternPassTheWholeCheckAndEndThere() {
        int matches = 0;
        for (int seed = 0; seed < 300; seed++) {
            Random random = new Random(seed);
            Skipper[] fields = new Skipper[4 + random.nextInt(6)];
            AvroOutput sample = new AvroOutput();
            int[] slots = new int[fields.length + 1];
            for (int i = 0; i < fields.length; i++) {
                String type = List.of("string", "long", "int", "double", "boolean", "bytes")
                        .get(random.nextInt(6));
                fields[i] = checking(new Schema.Parser()
                        .parse(SHAPES.get(random.nextInt(3)).formatted(type).replace('\'', '"')));
                sample.write(valueOf(fields[i], random));
                slots[i + 1] = sample.size();
            }
            int[] steps = Arrays.stream(fields).mapToInt(Skipper::quickStep).toArray();
            FieldPattern pattern = FieldPattern.of(steps, sample.toArray(), slots, 0);
            for (int bit = 0; pattern != null && bit < sample.size() * Byte.SIZE; bit++) {
                // One bit differs, the fields start elsewhere, and some records are cut off.
                byte[] other = new byte[3 + sample.size() - (bit % 11 == 0 ? 1 : 0)];
                byte[] changed = sample.toArray();
                changed[bit / Byte.SIZE] ^= (byte) (1 << bit % Byte.SIZE);
                System.arraycopy(changed, 0, other, 3, other.length - 3);
                int[] found = new int[slots.length];
                found[pattern.firstField()] = 3 + slots[pattern.firstField()];
                if (pattern.matches(other, found, 0)) {
                    matches++;
                    for (int i = pattern.firstField(); i < fields.length; i++) {
                        AvroInput in = new AvroInput(other, found[i]);
                        fields[i].skip(in, 0);
                        assertThat(found[i + 1])
                                .as("seed %d, bit %d", seed, bit)
                                .isEqualTo(in.position());
                    }
                }
            }
        }
        assertThat(matches).isGreaterThan(5_000);
    }

    private static byte[] valueOf(Skipper field, Random random) {
        while (true) {
            byte[] bytes = bytes(random);
            int end = QuickCheck.end(field.quickStep(), bytes, 0);
            if (end != QuickCheck.UNSURE) {
                return Arrays.copyOf(bytes, end);
            }
        }
    }

    /** Bytes are checked as the converter checks a decimal's. */
    private static Skipper checking(Schema schema) {
        return Skippers.checking(leaf -> leaf.getType() == Schema.Type.BYTES ? Skipper.someBytes("a decimal") : null)
                .of(schema);
    }

    /** Branches and short lengths, among bytes with the high bit, of which there are few or many. */
    private static byte[] bytes(Random random) {
        byte[] bytes = new byte[random.nextInt(48)];
        int highInTwenty = random.nextBoolean() ? 1 : 15;
        for (int i = 0; i < bytes.length; i++) {
            int low = random.nextInt(random.nextBoolean() ? 4 : 64);
            bytes[i] = (byte) (random.nextInt(20) < highInTwenty ? 0x80 | random.nextInt(128) : low);
        }
        return bytes;
    }
}

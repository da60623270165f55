package io.varve.row.binary;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.apache.avro.Schema;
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

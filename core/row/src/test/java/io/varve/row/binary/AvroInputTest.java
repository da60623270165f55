package io.varve.row.binary;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.row.BadDataException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class AvroInputTest {
    private static final int[] TELLING = {
        0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xe1, 0xed, 0xf0, 0xf4, 0xf5
    };

    @Test
    void takesExactlyTheUtf8ThatTheJdkTakes() {
        Random random = new Random(1);
        for (int round = 0; round < 30_000; round++) {
            byte[] text = new byte[4 + random.nextInt(16)];
            Arrays.fill(text, (byte) 'a');
            int odd = random.nextInt(5);
            for (int at = random.nextInt(text.length - odd + 1); odd > 0; odd--) {
                text[at++] = (byte) TELLING[random.nextInt(TELLING.length)];
            }
            byte[] before = new byte[random.nextInt(4)];
            Arrays.fill(before, (byte) -1);
            AvroOutput out = new AvroOutput(0);
            out.writeFixed(before);
            out.writeBytes(text);

            assertThat(accepts(new AvroInput(out.toArray(), before.length)))
                    .as("round %d", round)
                    .isEqualTo(isUtf8(text));
        }
    }

    private static boolean accepts(AvroInput in) {
        try {
            in.skipString();
            return true;
        } catch (BadDataException e) {
            return false;
        }
    }

    private static boolean isUtf8(byte[] text) {
        try {
            return StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(text))
                    .hasRemaining();
        } catch (CharacterCodingException e) {
            return false;
        }
    }
}

package io.varve.row.binary;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.api.Test;

class DigitsTest {
    @Test
    void wordsAreReadAsTheirBytesWouldBeOneByOne() {
        Random random = new Random(1);
        for (int i = 0; i < 50_000; i++) {
            byte[] text = new byte[random.nextInt(40)];
            for (int at = 0; at < text.length; at++) {
                text[at] = (byte) (random.nextInt(12) == 0 ? random.nextInt(256) : '0' + random.nextInt(10));
            }
            int limit = random.nextInt(text.length + 1);
            int start = random.nextInt(limit + 1);
            int end = start;
            long number = 7;
            while (end < limit && text[end] >= '0' && text[end] <= '9') {
                number = number * 10 + (text[end++] - '0');
            }

            assertThat(Digits.end(text, start, limit)).as("try %d", i).isEqualTo(end);
            assertThat(Digits.append(7, text, start, end)).as("try %d", i).isEqualTo(number);
        }
    }
}

package io.varve.table.layout;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;

/**
 * Iceberg's hash for buckets: 32-bit Murmur3 with seed 0. Library versions take only arrays, which would cost an
 * allocation for each record.
 */
final class BucketHash {
    private BucketHash() {}

    static int of(Object value) {
        if (value instanceof String text) {
            return ofText(text);
        } else if (value instanceof Long
                || value instanceof Integer
                || value instanceof Short
                || value instanceof Byte) {
            return ofLong(((Number) value).longValue());
        } else if (value instanceof CharSequence text) {
            return ofText(text.toString());
        } else if (value instanceof BigDecimal decimal) {
            return ofBytes(decimal.unscaledValue().toByteArray());
        } else if (value instanceof Double || value instanceof Float) {
            // Adding zero turns -0.0 into 0.0.
            return ofLong(Double.doubleToLongBits(((Number) value).doubleValue() + 0.0));
        } else if (value instanceof Boolean flag) {
            return ofLong(flag ? 1 : 0);
        } else if (value instanceof byte[] bytes) {
            return ofBytes(bytes);
        } else if (value instanceof ByteBuffer buffer) {
            byte[] bytes = new byte[buffer.remaining()];
            buffer.duplicate().get(bytes);
            return ofBytes(bytes);
        } else if (value instanceof LocalDate date) {
            return ofLong(date.toEpochDay());
        } else if (value instanceof LocalTime time) {
            return ofLong(time.toNanoOfDay() / 1000);
        } else if (value instanceof LocalDateTime time) {
            return of(time.toInstant(ZoneOffset.UTC));
        } else if (value instanceof Instant time) {
            return ofLong(time.getEpochSecond() * 1_000_000 + time.getNano() / 1000);
        }
        throw ValueText.notSimple();
    }

    private static int ofLong(long value) {
        return finish(block(block(0, (int) value), (int) (value >>> 32)), 8);
    }

    private static int ofText(String text) {
        int hash = 0;
        int word = 0;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= 0x80) {
                return ofBytes(text.getBytes(StandardCharsets.UTF_8));
            }
            word |= c << (8 * (i & 3));
            if ((i & 3) == 3) {
                hash = block(hash, word);
                word = 0;
            }
        }
        return finish(hash ^ scramble(word), text.length());
    }

    private static int ofBytes(byte[] bytes) {
        int hash = 0;
        int word = 0;
        for (int i = 0; i < bytes.length; i++) {
            word |= (bytes[i] & 0xFF) << (8 * (i & 3));
            if ((i & 3) == 3) {
                hash = block(hash, word);
                word = 0;
            }
        }
        return finish(hash ^ scramble(word), bytes.length);
    }

    private static int scramble(int word) {
        return Integer.rotateLeft(word * 0xCC9E2D51, 15) * 0x1B873593;
    }

    private static int block(int hash, int word) {
        return Integer.rotateLeft(hash ^ scramble(word), 13) * 5 + 0xE6546B64;
    }

    private static int finish(int hash, int length) {
        int h = hash ^ length;
        h = (h ^ (h >>> 16)) * 0x85EBCA6B;
        h = (h ^ (h >>> 13)) * 0xC2B2AE35;
        return h ^ (h >>> 16);
    }
}

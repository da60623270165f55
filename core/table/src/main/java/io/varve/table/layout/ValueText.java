package io.varve.table.layout;

import io.varve.common.UserException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A value as it reads in a directory name, before escaping, and the way back. */
public final class ValueText {
    private ValueText() {}

    public static @Nullable String print(@Nullable Object value) {
        if (value == null) {
            return null;
        } else if (value instanceof BigDecimal decimal) {
            if (Math.abs((long) decimal.scale()) > DirectoryNames.MAX_NAME_BYTES) {
                throw DirectoryNames.tooLong(DirectoryNames.MAX_NAME_BYTES + 1);
            }
            return decimal.toPlainString();
        } else if (value instanceof LocalDateTime time) {
            return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time).replace('T', ' ');
        } else if (value instanceof LocalTime time) {
            return DateTimeFormatter.ISO_LOCAL_TIME.format(time);
        } else if (value instanceof byte[] bytes) {
            return utf8(ByteBuffer.wrap(bytes));
        } else if (value instanceof ByteBuffer bytes) {
            return utf8(bytes.duplicate());
        } else if (value instanceof CharSequence
                || value instanceof Number
                || value instanceof Boolean
                || value instanceof LocalDate
                || value instanceof Instant) {
            return value.toString();
        }
        throw notSimple();
    }

    static Object parse(String text, Schema type) {
        String logical =
                type.getLogicalType() == null ? "" : type.getLogicalType().getName();
        if (type.getLogicalType() instanceof LogicalTypes.Decimal) {
            return new BigDecimal(text);
        } else if (logical.equals("date")) {
            return LocalDate.parse(text);
        } else if (logical.startsWith("timestamp-")) {
            return Instant.parse(text);
        } else if (logical.startsWith("local-timestamp-")) {
            return LocalDateTime.parse(text.replace(' ', 'T'));
        } else if (logical.startsWith("time-")) {
            return LocalTime.parse(text);
        }
        return switch (type.getType()) {
            case BOOLEAN -> Boolean.valueOf(text);
            case INT -> Integer.valueOf(text);
            case LONG -> Long.valueOf(text);
            case FLOAT -> Float.valueOf(text);
            case DOUBLE -> Double.valueOf(text);
            case BYTES, FIXED -> text.getBytes(StandardCharsets.UTF_8);
            default -> text;
        };
    }

    static UserException notSimple() {
        return new UserException("it is a struct, a map or a list; name a single field inside it");
    }

    private static String utf8(ByteBuffer bytes) {
        if (bytes.remaining() > DirectoryNames.MAX_NAME_BYTES) {
            throw DirectoryNames.tooLong(bytes.remaining());
        }
        try {
            return StandardCharsets.UTF_8.newDecoder().decode(bytes).toString();
        } catch (CharacterCodingException e) {
            throw new UserException("it holds bytes that are not UTF-8 text; use bucket(N, field)", e);
        }
    }
}

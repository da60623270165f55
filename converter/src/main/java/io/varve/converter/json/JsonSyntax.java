package io.varve.converter.json;

import com.fasterxml.jackson.core.ErrorReportConfiguration;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.StreamWriteConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import io.varve.row.BadDataException;
import io.varve.row.binary.Utf8;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;

/** Runs Jackson within the converter's limits, and turns each fault into an error that names its place. */
final class JsonSyntax {
    static final int MAX_DEPTH = 1000;
    static final int MAX_KEY_LENGTH = 50_000;

    /** Above Postgres's own limit of 131,072 digits before the point and 16,383 after it. */
    static final int MAX_DIGITS = 150_000;

    private static final int MAX_SHOWN_PATH = 200;

    /** Where Jackson's messages go on to its own settings and locations. */
    private static final Pattern JACKSONS_ADVICE = Pattern.compile(
            "(?s)( \\((start marker|for \\w+ starting|not recognized as one|consider enabling)|[:,]? enable ).*");

    private static final JsonFactory FACTORY = JsonFactory.builder()
            .disable(JsonFactory.Feature.CHARSET_DETECTION)
            .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
            .disable(JsonFactory.Feature.FAIL_ON_SYMBOL_HASH_OVERFLOW)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .enable(StreamReadFeature.USE_FAST_DOUBLE_PARSER, StreamReadFeature.USE_FAST_BIG_NUMBER_PARSER)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(MAX_DEPTH)
                    .maxNumberLength(MAX_DIGITS)
                    .maxNameLength(MAX_KEY_LENGTH)
                    .maxStringLength(Integer.MAX_VALUE)
                    .build())
            .streamWriteConstraints(
                    StreamWriteConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
            // An error is logged, and a record may hold a secret.
            .errorReportConfiguration(
                    ErrorReportConfiguration.builder().maxErrorTokenLength(1).build())
            .build();

    /** Reads the value at whose first token the parser stands, up to its last. */
    interface Reading<T> {
        T read(JsonParser parser) throws IOException;
    }

    interface Writing {
        void write(JsonGenerator json) throws IOException;
    }

    private JsonSyntax() {}

    /** Where the text starts: behind a byte order mark, if there is one. */
    static int start(byte[] text) {
        return text.length >= 3 && text[0] == (byte) 0xef && text[1] == (byte) 0xbb && text[2] == (byte) 0xbf ? 3 : 0;
    }

    /**
     * Reads text that must be one JSON value in UTF-8.
     *
     * @param offset where these bytes start in the record
     */
    static <T> T read(byte[] text, int offset, Reading<T> reading) {
        // Jackson takes overlong forms and encoded surrogates.
        int invalid = Utf8.firstInvalid(text, 0, text.length);
        if (invalid >= 0) {
            throw new BadDataException("at byte " + (offset + invalid) + ", the text is not UTF-8. Have the producer"
                    + " write UTF-8, or use the converter of the topic's format");
        }
        int start = start(text);
        try (JsonParser parser = FACTORY.createParser(text, start, text.length - start)) {
            try {
                parser.nextToken();
                T value = reading.read(parser);
                if (parser.nextToken() != null) {
                    throw new BadDataException("more text follows the JSON value. Send one value in each record");
                }
                return value;
            } catch (JsonProcessingException | BadDataException e) {
                long at = offset + start + parser.currentLocation().getByteOffset();
                throw new BadDataException("near byte " + at + path(parser.getParsingContext()) + ", " + cause(e));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static byte[] write(Writing writing) {
        ByteArrayOutputStream out = new ByteArrayOutputStream(0);
        try (JsonGenerator json = FACTORY.createGenerator(out)) {
            try {
                writing.write(json);
            } catch (StreamConstraintsException e) {
                throw new BadDataException("it nests more than " + MAX_DEPTH
                        + " levels deep, or its schema is recursive, which a JSON envelope cannot"
                        + " express. Use the Avro converter, or set schemas.enable=false");
            } catch (JsonProcessingException | BadDataException e) {
                throw new BadDataException("in the JSON" + path(json.getOutputContext()) + ", " + cause(e));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    private static String path(JsonStreamContext context) {
        String pointer = context.pathAsPointer().toString().replaceAll("\\p{Cntrl}", "?");
        if (pointer.length() > MAX_SHOWN_PATH) {
            return " at " + pointer.substring(0, MAX_SHOWN_PATH) + "...";
        }
        return pointer.isEmpty() ? "" : " at " + pointer;
    }

    private static String cause(Exception fault) {
        if (!(fault instanceof JsonProcessingException jackson)) {
            return String.valueOf(fault.getMessage());
        }
        String message = jackson.getOriginalMessage();
        if (jackson instanceof StreamConstraintsException) {
            String limit = message.contains("nesting")
                    ? "nests more than " + MAX_DEPTH + " levels deep"
                    : message.contains("Number")
                            ? "has a number of more than " + MAX_DIGITS + " digits"
                            : "has a key of more than " + MAX_KEY_LENGTH + " bytes";
            return "the JSON " + limit + ", which is the limit. Send that part as a string";
        }
        String detail = jackson instanceof JsonEOFException
                ? "it ends too early"
                : JACKSONS_ADVICE.matcher(message).replaceFirst("");
        return "the text is not valid JSON (" + detail + "). Correct the producer, or use the converter of the"
                + " topic's format";
    }
}

package io.varve.table.log;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import io.varve.common.UserException;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.NameValidator;
import org.apache.avro.Schema;

/** A table's schema beside the JSON text that its log stores, so that neither is made from the other twice. */
public record StoredSchema(Schema parsed, String text) {
    /** Jackson, which earlier releases and other engines read logs with, refuses a string of 20 million characters. */
    private static final int MAX_CHARS = 16_000_000;

    /**
     * Returns the text that a log would store.
     *
     * @throws UserException if the log could not be read with that text in it
     */
    public static String textOf(Schema schema) {
        String remedy = " Drop some fields with an SMT, or send them as one map or as JSON text.";
        String text;
        try {
            text = schema.toString();
        } catch (AvroRuntimeException e) {
            throw new UserException("The table's log cannot store this schema: " + e.getMessage() + "." + remedy, e);
        }
        int stored = JsonStringEncoder.getInstance().quoteAsString(text).length;
        if (stored > MAX_CHARS) {
            throw new UserException("The table's schema would take " + stored + " characters in its log, which holds"
                    + " at most " + MAX_CHARS + "." + remedy);
        }
        return text;
    }

    /** @throws UserException if the text is not an Avro schema */
    public static StoredSchema parse(String text) {
        Schema.Parser parser = new Schema.Parser(NameValidator.NO_VALIDATION).setValidateDefaults(false);
        try {
            return new StoredSchema(parser.parse(text), text);
        } catch (RuntimeException e) {
            // Avro reports an unknown type with a NullPointerException.
            throw new UserException("'schema' is not an Avro schema: " + e.getMessage(), e);
        }
    }
}

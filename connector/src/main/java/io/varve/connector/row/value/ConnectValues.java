package io.varve.connector.row.value;

import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** Hides the several forms that Connect allows for one thing. */
public final class ConnectValues {
    private ConnectValues() {}

    public static @Nullable String parameter(Schema schema, String name) {
        Map<String, String> parameters = schema.parameters();
        return parameters == null ? null : parameters.get(name);
    }

    /** Returns the text if UTF-8 can hold it. Java would write half of a surrogate pair as a question mark. */
    public static String wellFormed(String text) {
        for (int i = 0; i < text.length(); i++) {
            char unit = text.charAt(i);
            if (Character.isSurrogate(unit)) {
                if (!Character.isSupplementaryCodePoint(text.codePointAt(i))) {
                    throw new BadValueException("its text has the unpaired surrogate U+%04X at index %d, which UTF-8"
                                    .formatted((int) unit, i)
                            + " cannot hold. Correct the producer, which may have cut the text inside a character.");
                }
                i++;
            }
        }
        return text;
    }
}

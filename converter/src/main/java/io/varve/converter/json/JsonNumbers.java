package io.varve.converter.json;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.NumberOutput;
import io.varve.row.BadDataException;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;

/** Reads the number at which a parser stands, without changing its value. */
final class JsonNumbers {
    /** A double keeps any 15 digits, and a fraction's text has at least one character that is not a digit. */
    static final int SAFE_FRACTION_LENGTH = 16;

    private static final MathContext ALL_DIGITS = new MathContext(17, RoundingMode.HALF_EVEN);

    private JsonNumbers() {}

    /** A Long or a Double if that is the same number; otherwise a BigInteger or a BigDecimal. */
    static Number schemaless(JsonParser parser) throws IOException {
        if (parser.currentToken() == JsonToken.VALUE_NUMBER_INT) {
            return fitsLong(parser) ? (Number) parser.getLongValue() : parser.getBigIntegerValue();
        }
        double nearest = parser.getDoubleValue();
        boolean finite = Double.isFinite(nearest);
        if (parser.isNaN()
                || (parser.getTextLength() <= SAFE_FRACTION_LENGTH
                        && finite
                        && Math.abs(nearest) >= Double.MIN_NORMAL)) {
            return nearest;
        }
        BigDecimal exact = decimal(parser);
        return finite && printsAs(nearest, exact) ? (Number) nearest : exact;
    }

    /**
     * Most producers print a double with the fewest digits that tell it apart. Java before 19 sometimes adds one, and
     * many C libraries always print 17.
     */
    private static boolean printsAs(double number, BigDecimal text) {
        return new BigDecimal(NumberOutput.toString(number, true)).compareTo(text) == 0
                || BigDecimal.valueOf(number).compareTo(text) == 0
                || new BigDecimal(number).round(ALL_DIGITS).compareTo(text) == 0;
    }

    /** A whole number of a type with these bounds. It may be written as {@code 3.0} or {@code 3e2}. */
    static long whole(JsonParser parser, long least, long most) throws IOException {
        try {
            long number = parser.currentToken() == JsonToken.VALUE_NUMBER_INT && fitsLong(parser)
                    ? parser.getLongValue()
                    : decimal(parser).longValueExact();
            if (number >= least && number <= most) {
                return number;
            }
        } catch (ArithmeticException e) {
            throw notWhole(least, most);
        }
        throw notWhole(least, most);
    }

    static BigDecimal decimal(JsonParser parser) throws IOException {
        if (parser.isNaN()) {
            throw new BadDataException("the number is NaN or infinite, which its type cannot hold. Make it a double");
        }
        BigDecimal number;
        try {
            number = parser.getDecimalValue();
        } catch (JsonParseException | NumberFormatException exponentOverflow) {
            throw tooLong();
        }
        if (Math.abs((long) number.scale()) > JsonSyntax.MAX_DIGITS) {
            throw tooLong();
        }
        return number;
    }

    private static boolean fitsLong(JsonParser parser) throws IOException {
        return parser.getNumberType() != JsonParser.NumberType.BIG_INTEGER;
    }

    private static BadDataException notWhole(long least, long most) {
        return new BadDataException("the schema asks for a whole number from " + least + " to " + most + ", and this"
                + " is none. Give the field a wider type");
    }

    private static BadDataException tooLong() {
        return new BadDataException(
                "the number's exponent is past the limit of " + JsonSyntax.MAX_DIGITS + " digits. Send it as a string");
    }
}

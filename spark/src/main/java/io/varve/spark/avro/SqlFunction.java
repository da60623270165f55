package io.varve.spark.avro;

import io.varve.common.UserException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.catalyst.FunctionIdentifier;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StringType;
import scala.collection.Seq;

/** The functions as SQL calls them: with the data, and a constant map of options. */
enum SqlFunction {
    VARVE_FROM_AVRO,
    VARVE_TO_AVRO;

    String sqlName() {
        return name().toLowerCase(Locale.ROOT);
    }

    FunctionIdentifier identifier() {
        return new FunctionIdentifier(sqlName());
    }

    ExpressionInfo info() {
        return new ExpressionInfo(AvroFunctions.class.getName(), sqlName());
    }

    Expression build(Seq<Expression> arguments) {
        if (arguments.length() != 2) {
            throw usage();
        }
        AvroOptions options = AvroOptions.of(constants(arguments.apply(1)));
        return this == VARVE_FROM_AVRO ? FromAvro.of(arguments.head(), options) : ToAvro.of(arguments.head(), options);
    }

    private Map<String, String> constants(Expression argument) {
        if (!argument.foldable()
                || !(argument.dataType() instanceof MapType type)
                || !(type.keyType() instanceof StringType && type.valueType() instanceof StringType)
                || !(argument.eval(null) instanceof MapData map)) {
            throw usage();
        }
        Map<String, String> options = new HashMap<>();
        for (int i = 0; i < map.numElements(); i++) {
            if (!map.valueArray().isNullAt(i)) {
                options.put(
                        map.keyArray().getUTF8String(i).toString(),
                        map.valueArray().getUTF8String(i).toString());
            }
        }
        return options;
    }

    private UserException usage() {
        return new UserException(sqlName() + " takes a column and a constant map of strings, as in " + sqlName()
                + "(value, map('topic', 'orders'))");
    }
}

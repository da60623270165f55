package io.varve.spark.avro;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.classic.ColumnNodeToExpressionConverter$;
import org.apache.spark.sql.classic.ExpressionUtils;

/** The way between Spark's public API and Catalyst, on Spark 4.1. */
final class ColumnBridge {
    private ColumnBridge() {}

    /** Converts at once: the lazy wrapper that Spark has for this passes for a resolved NULL. */
    static Expression expression(Column column) {
        return ColumnNodeToExpressionConverter$.MODULE$.apply(column.node());
    }

    static Column column(Expression expression) {
        return ExpressionUtils.column(expression);
    }

    static FunctionRegistry functions(SparkSession spark) {
        return spark.sessionState().functionRegistry();
    }
}

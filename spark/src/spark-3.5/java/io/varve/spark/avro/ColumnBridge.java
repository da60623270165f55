package io.varve.spark.avro;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.analysis.FunctionRegistry;
import org.apache.spark.sql.catalyst.expressions.Expression;

/** The way between Spark's public API and Catalyst, on Spark 3.5. */
final class ColumnBridge {
    private ColumnBridge() {}

    static Expression expression(Column column) {
        return column.expr();
    }

    static Column column(Expression expression) {
        return new Column(expression);
    }

    static FunctionRegistry functions(SparkSession spark) {
        return spark.sessionState().functionRegistry();
    }
}

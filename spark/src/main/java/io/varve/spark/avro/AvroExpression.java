package io.varve.spark.avro;

import java.io.Serializable;
import java.util.Objects;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.TypeCheckResult;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.codegen.Block;
import org.apache.spark.sql.catalyst.expressions.codegen.CodeBlock;
import org.apache.spark.sql.catalyst.expressions.codegen.CodeGenerator;
import org.apache.spark.sql.catalyst.expressions.codegen.CodegenContext;
import org.apache.spark.sql.catalyst.expressions.codegen.ExprCode;
import org.apache.spark.sql.catalyst.expressions.codegen.JavaCode;
import org.jspecify.annotations.Nullable;
import scala.collection.immutable.List$;

/** What Scala's compiler would write for an expression that is a case class of a child and its settings. */
abstract class AvroExpression extends OneChild implements Serializable {
    private final SqlFunction function;
    private final Expression child;
    private final Serializable settings;

    AvroExpression(SqlFunction function, Expression child, Serializable settings) {
        this.function = function;
        this.child = child;
        this.settings = settings;
    }

    /** The function's value for an input that is not NULL. Generated code calls it. */
    public abstract @Nullable Object convert(Object input);

    /** Why the resolved child cannot be this function's input, or null. */
    abstract @Nullable String inputProblem();

    @Override
    public TypeCheckResult checkInputDataTypes() {
        String problem = inputProblem();
        return problem == null ? super.checkInputDataTypes() : new TypeCheckResult.TypeCheckFailure(problem);
    }

    @Override
    Expression child() {
        return child;
    }

    @Override
    public boolean nullable() {
        return true;
    }

    @Override
    public String prettyName() {
        return function.sqlName();
    }

    @Override
    public @Nullable Object eval(InternalRow row) {
        Object input = child.eval(row);
        return input == null ? null : convert(input);
    }

    /** Calls {@link #convert} from the generated code, so that the stage around it stays compiled as a whole. */
    @Override
    public ExprCode doGenCode(CodegenContext context, ExprCode code) {
        ExprCode input = child.genCode(context);
        String text = """
                %1$s
                Object %2$s = %3$s ? null : %4$s.convert(%5$s);
                boolean %6$s = %2$s == null;
                %7$s %8$s = %9$s;
                if (!%6$s) {
                  %8$s = (%10$s) %2$s;
                }
                """.formatted(
                        input.code(),
                        context.freshName("result"),
                        input.isNull(),
                        context.addReferenceObj("avro", this, getClass().getName()),
                        input.value(),
                        code.isNull(),
                        CodeGenerator.javaType(dataType()),
                        code.value(),
                        CodeGenerator.defaultValue(dataType(), false),
                        CodeGenerator.boxedType(dataType()));
        Block block = new CodeBlock(List$.MODULE$.<String>empty().$colon$colon(text), List$.MODULE$.<JavaCode>empty());
        return new ExprCode(block, code.isNull(), code.value());
    }

    @Override
    public int productArity() {
        return 2;
    }

    @Override
    public Object productElement(int index) {
        return Objects.checkIndex(index, 2) == 0 ? child : settings;
    }

    @Override
    public boolean canEqual(Object other) {
        return other instanceof AvroExpression;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof AvroExpression that && child.equals(that.child) && settings.equals(that.settings);
    }

    @Override
    public int hashCode() {
        return 31 * child.hashCode() + settings.hashCode();
    }
}

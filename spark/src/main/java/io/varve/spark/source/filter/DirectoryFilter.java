package io.varve.spark.source.filter;

import io.varve.spark.data.DirectoryColumns;
import io.varve.spark.data.TableShape;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelFunction;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BasePredicate;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.PlanExpression;
import org.apache.spark.sql.catalyst.expressions.Unevaluable;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Works out a query's filters on a directory's values, as far as they depend on nothing else. */
public final class DirectoryFilter {
    /** The types whose values come back from a directory's name exactly as the rows hold them. */
    private static final Set<DataType> EXACT = Set.of(
            DataTypes.StringType, DataTypes.IntegerType, DataTypes.LongType, DataTypes.DateType, DataTypes.BooleanType);

    private final DirectoryColumns levels;
    private final Set<String> onlyInDirectories = new HashSet<>();
    private final Set<String> alsoInRows = new HashSet<>();
    private final Predicate<InternalRow> test;
    private final Map<String, Boolean> answers = new HashMap<>();

    public DirectoryFilter(TableShape shape, List<Expression> filters) {
        levels = new DirectoryColumns(shape);
        levels.notInRows().forEach(column -> onlyInDirectories.add(column.name()));
        for (Level level : shape.partitioning().levels()) {
            // With hidden partitioning, files from before a change of the levels lie in other directories.
            if (level.isColumn()
                    && !level.isExact()
                    && level.function() == LevelFunction.IDENTITY
                    && EXACT.contains(levels.all().apply(level.name()).dataType())) {
                alsoInRows.add(level.name());
            }
        }
        test = filters.stream().map(this::compile).reduce(Predicate::and).orElse(values -> true);
    }

    public boolean mayMatch(String directory) {
        return answers.computeIfAbsent(directory, key -> test.test(levels.of(key)));
    }

    private Predicate<InternalRow> compile(Expression filter) {
        if (filter instanceof And both) {
            return compile(both.left()).and(compile(both.right()));
        } else if (filter instanceof Or either) {
            return compile(either.left()).or(compile(either.right()));
        }
        var references = filter.references().toSeq();
        List<Attribute> used = new ArrayList<>();
        references.foreach(used::add);
        if (!filter.deterministic()
                || filter.exists(part -> part instanceof PlanExpression<?>
                        || (part instanceof Unevaluable && !(part instanceof Attribute)))
                || !used.stream().allMatch(this::isKnown)) {
            return values -> true;
        }
        BasePredicate predicate = org.apache.spark.sql.catalyst.expressions.Predicate.create(filter, references);
        predicate.initialize(0);
        return values -> evaluate(predicate, used, values);
    }

    private boolean isKnown(Attribute column) {
        return (onlyInDirectories.contains(column.name()) || alsoInRows.contains(column.name()))
                && levels.all().apply(column.name()).dataType().equals(column.dataType());
    }

    private boolean evaluate(BasePredicate predicate, List<Attribute> used, InternalRow values) {
        @Nullable Object[] arguments = new Object[used.size()];
        for (int i = 0; i < arguments.length; i++) {
            Attribute column = used.get(i);
            arguments[i] = values.get(levels.all().fieldIndex(column.name()), column.dataType());
            // The directory for NULL also holds the rows with an empty text.
            if (arguments[i] == null && !onlyInDirectories.contains(column.name())) {
                return true;
            }
        }
        try {
            return predicate.eval(new GenericInternalRow(arguments));
        } catch (RuntimeException e) {
            // A cast that fails here, say. Whether it does on any row that reaches it is for Spark to find.
            return true;
        }
    }
}

package io.varve.spark.source;

import io.varve.spark.data.TableShape;
import io.varve.spark.source.filter.RowGroupFilters;
import io.varve.table.Snapshot;
import java.util.List;
import java.util.Optional;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A table in a batch query. Spark applies every filter again, so pruning need only never drop a matching row. */
final class TableRelation extends ScannedRelation {
    private final SQLContext context;
    private final LoadedTable table;

    TableRelation(SQLContext context, LoadedTable table) {
        this.context = context;
        this.table = table;
    }

    @Override
    public SQLContext sqlContext() {
        return context;
    }

    @Override
    public StructType schema() {
        return table.columns();
    }

    /** The scan gives Spark's internal rows, whatever its signature says. */
    @Override
    public boolean needConversion() {
        return false;
    }

    @Override
    @SuppressWarnings("unchecked") // See needConversion.
    RDD<Row> scan(List<Attribute> columns, List<Expression> filters) {
        List<String> names = columns.stream().map(Attribute::name).toList();
        return (RDD<Row>) (RDD<?>) new LazyScanRdd(table.spark(), () -> plan(names, filters));
    }

    private List<LazyScanRdd.Read> plan(List<String> columns, List<Expression> filters) {
        Snapshot snapshot = QueryFiles.of(table, filters);
        Optional<TableShape> found = table.shape(snapshot.state());
        if (found.isEmpty()) {
            return List.of();
        }
        TableShape shape = found.get();
        // This also refuses a filter on a column whose type has changed: Spark asks for those columns too.
        List<String> names = table.namesIn(shape, columns);
        List<FileSlice> slices = snapshot.files().stream().map(FileSlice::whole).toList();
        SliceRows.Scan scan = new SliceRows.Scan(
                shape,
                names,
                RowGroupFilters.of(shape.schema(), filters),
                snapshot.state().visibleVersion(),
                DataLoss.FAIL_QUERY);
        return scan.reads(table.spark(), slices);
    }

    /** Lets Spark match a second load of the table to a cached one, and share work in a self-join. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof TableRelation that
                && table.address().equals(that.table.address())
                && schema().equals(that.schema());
    }

    @Override
    public int hashCode() {
        return table.address().hashCode();
    }

    @Override
    public String toString() {
        return "varve " + table.address();
    }
}

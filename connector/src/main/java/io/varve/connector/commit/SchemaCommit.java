package io.varve.connector.commit;

import io.varve.common.UserException;
import io.varve.connector.config.TableConfig;
import io.varve.table.Commit;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/**
 * Commits the schemas of one table's batches. Another writer may have changed the table since a batch was filled, so
 * its rows, held records and rescued values are checked again, in their order. If any result differs, the batch must
 * be read again.
 */
final class SchemaCommit {
    /** Either the table's schema, which holds the batch's rows, or why the batch is lost. */
    record Result(@Nullable Schema schema, Commit.@Nullable Lost lost) {}

    private final Table table;
    private final TableConfig config;
    private Commit.@Nullable Lost lastLoss;

    SchemaCommit(Table table, TableConfig config) {
        this.table = table;
        this.config = config;
    }

    Result commit(TableBatch batch) {
        try {
            Schema schema = table.update(state -> plan(batch, state)).schema();
            lastLoss = null;
            return new Result(schema, null);
        } catch (DataException | UserException e) {
            var lost = new Commit.Lost(
                    "its schema has changed. " + e.getMessage(), table.state().orElseThrow());
            if (lastLoss != null
                    && lastLoss.reason().equals(lost.reason())
                    && Objects.equals(lastLoss.state().schema(), lost.state().schema())) {
                // The batch was read again under this very schema, so a third try would end in the same way.
                throw new ConnectException(e.getMessage(), e);
            }
            lastLoss = lost;
            return new Result(null, lost);
        }
    }

    private Update plan(TableBatch batch, TableState state) {
        PendingSchema schema = new PendingSchema(table, config, state.schema());
        List<Schema> rows = batch.schemas(TableBatch.VALUE);
        Map<Integer, List<TableBatch.Held>> heldAt =
                batch.held().stream().collect(Collectors.groupingBy(TableBatch.Held::schemasBefore));
        for (int merged = 0; merged <= rows.size(); merged++) {
            for (TableBatch.Held held : heldAt.getOrDefault(merged, List.of())) {
                if (held.schema() != null && schema.wouldAdmit(held.schema())) {
                    throw new DataException("It now has a column for " + DeadLetterQueue.describe(held.record()) + ".");
                }
            }
            if (batch.rescuedFrom(merged).stream().anyMatch(schema::wouldAdmit)) {
                throw new DataException("It now has a column for a value that was rescued.");
            }
            if (merged < rows.size()) {
                schema.admit(rows.get(merged));
            }
        }
        schema.draft().assignIds();
        return Update.ofSchema(
                Objects.requireNonNull(schema.draft().schema()), batch.key().isEmpty() ? state.key() : batch.key());
    }
}

package io.varve.connector.commit;

import io.varve.common.UserException;
import io.varve.connector.config.TableConfig;
import io.varve.connector.row.rescue.KeyLimit;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaConflictException;
import io.varve.row.schema.SchemaDraft;
import io.varve.table.Table;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/** A table's committed schema with row schemas merged in. A row schema that is refused changes nothing. */
final class PendingSchema {
    private final Table table;
    private final OnConflict policy;
    private final List<List<String>> partitionColumns;
    private final SchemaDraft draft;

    PendingSchema(Table table, TableConfig config, @Nullable Schema committed) {
        this.table = table;
        this.policy = config.onConflict();
        this.partitionColumns = config.partitioning().levels().stream()
                .flatMap(level -> List.of(List.of(level.name()), level.source().path()).stream())
                .toList();
        this.draft = new SchemaDraft(committed);
    }

    SchemaDraft draft() {
        return draft;
    }

    /** Whether the log has all of this schema, so that a conflict with it is final. */
    boolean isCommitted() {
        return draft.changes() == 0;
    }

    /**
     * Merges a row schema.
     *
     * @throws DataException if the table cannot take it
     */
    void admit(Schema row) {
        prepare(row).run();
    }

    boolean wouldAdmit(Schema row) {
        try {
            prepare(row);
            return true;
        } catch (DataException refused) {
            return false;
        }
    }

    private Runnable prepare(Schema row) {
        try {
            if (policy == OnConflict.RESCUE) {
                KeyLimit.check(draft.view(), row);
            }
            return draft.prepare(row, policy, partitionColumns, table::checkSchema);
        } catch (SchemaConflictException | UserException e) {
            throw new DataException(e.getMessage(), e);
        }
    }
}
